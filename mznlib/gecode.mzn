% Gecode's search annotations, besides those that redefinitions.mzn declares.
annotation random;
annotation action_min;
annotation action_max;
annotation action_size_min;
annotation action_size_max;

% The same four, by their older names.
annotation activity_min;
annotation activity_max;
annotation activity_size_min;
annotation activity_size_max;
