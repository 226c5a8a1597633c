% Set and float variables are native.
