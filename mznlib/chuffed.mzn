% For models that include this file for Chuffed's search annotations, which redefinitions.mzn declares.
