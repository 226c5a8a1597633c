//! The strategies, as the statistics, the team's roles and checkpoints know them.

use serde::{Deserialize, Serialize};

use crate::parameters::Parameters;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StrategyKind {
    Model,
    DepthFirst,
    Activity,
    ActivitySavedPhase,
    VariableActivity,
    DomWdeg,
    DomDdeg,
    ObjectiveProbing,
    Cores,
    Lns,
    LocalSearch,
    ListSearch,
    WarmStart,
    BranchAndCut,
    Diving,
    Rins,
    Cubes,
    RootProbing,
    Vivification,
    Packing,
    Reformulation,
}

impl StrategyKind {
    pub fn is_on(self, parameters: &Parameters) -> bool {
        match self {
            Self::Model => parameters.use_model,
            Self::DepthFirst => parameters.use_depth_first,
            Self::Activity => parameters.use_activity,
            Self::ActivitySavedPhase => parameters.use_activity_saved_phase,
            Self::VariableActivity => parameters.use_variable_activity,
            Self::ObjectiveProbing => parameters.use_objective_probing,
            Self::Cores => parameters.use_cores,
            Self::Lns => parameters.use_lns,
            Self::LocalSearch => parameters.use_local_search,
            Self::ListSearch => parameters.use_list_search,
            Self::WarmStart => parameters.use_warm_start,
            Self::BranchAndCut => parameters.use_branch_and_cut,
            Self::Diving => parameters.use_diving,
            Self::Rins => parameters.use_rins,
            Self::Cubes => parameters.use_cubes,
            Self::RootProbing => parameters.use_root_probing,
            Self::Vivification => parameters.use_vivification,
            Self::Packing => parameters.use_packing,
            Self::Reformulation => parameters.use_reformulation,
            Self::DomWdeg | Self::DomDdeg => parameters.use_dom_wdeg,
        }
    }

    /// In `-s`, in `-v` and in checkpoints.
    pub fn name(self) -> &'static str {
        match self {
            Self::Model => "model",
            Self::DepthFirst => "depthFirst",
            Self::Activity => "activity",
            Self::ActivitySavedPhase => "activitySavedPhase",
            Self::VariableActivity => "variableActivity",
            Self::DomWdeg => "domWdeg",
            Self::DomDdeg => "domDdeg",
            Self::ObjectiveProbing => "probing",
            Self::Cores => "cores",
            Self::Lns => "lns",
            Self::LocalSearch => "localSearch",
            Self::ListSearch => "listSearch",
            Self::WarmStart => "warmStart",
            Self::BranchAndCut => "branchAndCut",
            Self::Diving => "diving",
            Self::Rins => "rins",
            Self::Cubes => "cubes",
            Self::RootProbing => "presolve",
            Self::Vivification => "vivification",
            Self::Packing => "packing",
            Self::Reformulation => "reformulation",
        }
    }
}
