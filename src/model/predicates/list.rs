//! The table of predicates: the signature, the name and the traits of each. Matrices come row by row.

use serde::{Deserialize, Serialize};

use super::{Cases, Rows, Type};
use crate::model::Arg;

/// Declares `Predicate` and `Relation` from one list. After each name come its [`Cases`] and its [`Rows`].
/// A `reifiable` predicate also has `_reif` and `_imp` forms.
macro_rules! predicates {
    (@is reifiable) => { true };
    (@is) => { false };
    (@operand $ty:ident) => { A };
    ($($variant:ident($($operand:ident: $ty:ident),+) = $name:literal, $cases:ident, $rows:ident $(, $flag:ident)?;)+) => {
        /// A relation over typed arguments. Predicates may share a name if their signatures differ.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Predicate {
            $($variant),+
        }

        /// A predicate with its operands: `&Arg` to match a constraint, `Arg` to make one.
        pub enum Relation<A> {
            $($variant($(predicates!(@operand $ty)),+)),+
        }

        impl Predicate {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// As FlatZinc spells it.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }

            pub fn signature(self) -> &'static [Type] {
                match self { $(Self::$variant => &[$(Type::$ty),+]),+ }
            }

            pub fn cases(self) -> Cases {
                match self { $(Self::$variant => Cases::$cases),+ }
            }

            pub fn rows(self) -> Rows {
                match self { $(Self::$variant => Rows::$rows),+ }
            }

            /// Whether `name_reif` and `name_imp` exist, each with one more Boolean argument.
            pub fn is_reifiable(self) -> bool {
                match self { $(Self::$variant => predicates!(@is $($flag)?)),+ }
            }

            /// The reader has checked that there are as many operands as the signature has.
            #[inline(always)]
            pub fn of(self, operands: &[Arg]) -> Relation<&Arg> {
                match (self, operands) {
                    $((Self::$variant, [$($operand),+]) => Relation::$variant($($operand),+),)+
                    _ => unreachable!("{} with {} operands", self.name(), operands.len()),
                }
            }
        }

        impl Relation<Arg> {
            pub fn into_parts(self) -> (Predicate, Box<[Arg]>) {
                match self {
                    $(Self::$variant($($operand),+) => (Predicate::$variant, Box::new([$($operand),+]))),+
                }
            }
        }
    };
}

predicates! {
    // Integers.
    IntEq(x: VarInt, y: VarInt) = "int_eq", Form, Tight, reifiable;
    IntNe(x: VarInt, y: VarInt) = "int_ne", Form, Weak, reifiable;
    IntLe(x: VarInt, y: VarInt) = "int_le", Form, Tight, reifiable;
    IntLt(x: VarInt, y: VarInt) = "int_lt", Form, Tight, reifiable;
    IntLinEq(weights: Ints, terms: VarInts, right: Int) = "int_lin_eq", Form, Tight, reifiable;
    IntLinNe(weights: Ints, terms: VarInts, right: Int) = "int_lin_ne", Form, Weak, reifiable;
    IntLinLe(weights: Ints, terms: VarInts, right: Int) = "int_lin_le", Form, Tight, reifiable;
    IntAbs(x: VarInt, result: VarInt) = "int_abs", Form, Weak;
    IntPlus(x: VarInt, y: VarInt, result: VarInt) = "int_plus", Form, Tight;
    IntTimes(x: VarInt, y: VarInt, result: VarInt) = "int_times", Form, Weak;
    IntDiv(x: VarInt, y: VarInt, result: VarInt) = "int_div", Form, Weak;
    IntMod(x: VarInt, y: VarInt, result: VarInt) = "int_mod", Form, Weak;
    IntPow(x: VarInt, y: VarInt, result: VarInt) = "int_pow", Form, Weak;
    IntPowFixed(x: VarInt, y: Int, result: VarInt) = "int_pow_fixed", Form, Weak;
    IntMin(x: VarInt, y: VarInt, result: VarInt) = "int_min", Form, Weak;
    IntMax(x: VarInt, y: VarInt, result: VarInt) = "int_max", Form, Weak;
    ArrayIntElement(index: VarInt, items: Ints, result: VarInt) = "array_int_element", Form, Tight;
    ArrayVarIntElement(index: VarInt, items: VarInts, result: VarInt) = "array_var_int_element", Form, Weak;
    ArrayIntMinimum(result: VarInt, items: VarInts) = "array_int_minimum", Form, Weak;
    ArrayIntMaximum(result: VarInt, items: VarInts) = "array_int_maximum", Form, Weak;

    // Booleans.
    BoolEq(a: VarBool, b: VarBool) = "bool_eq", NoIntegers, Tight, reifiable;
    BoolLe(a: VarBool, b: VarBool) = "bool_le", NoIntegers, Tight, reifiable;
    BoolLt(a: VarBool, b: VarBool) = "bool_lt", NoIntegers, Tight, reifiable;
    BoolNot(a: VarBool, b: VarBool) = "bool_not", NoIntegers, Tight, reifiable;
    BoolDiffer(a: VarBool, b: VarBool) = "bool_xor", NoIntegers, Tight;
    BoolXor(a: VarBool, b: VarBool, result: VarBool) = "bool_xor", NoIntegers, Weak;
    BoolAnd(a: VarBool, b: VarBool, result: VarBool) = "bool_and", NoIntegers, Weak;
    BoolOr(a: VarBool, b: VarBool, result: VarBool) = "bool_or", NoIntegers, Weak;
    BoolXorImp(a: VarBool, b: VarBool, result: VarBool) = "bool_xor_imp", NoIntegers, Weak;
    BoolAndImp(a: VarBool, b: VarBool, result: VarBool) = "bool_and_imp", NoIntegers, Weak;
    BoolOrImp(a: VarBool, b: VarBool, result: VarBool) = "bool_or_imp", NoIntegers, Weak;
    BoolClause(positive: VarBools, negative: VarBools) = "bool_clause", NoIntegers, Tight, reifiable;
    Bool2Int(from: VarBool, to: VarInt) = "bool2int", Form, Tight;
    BoolLinEq(weights: Ints, terms: VarBools, right: VarInt) = "bool_lin_eq", Form, Tight, reifiable;
    BoolLinLe(weights: Ints, terms: VarBools, right: Int) = "bool_lin_le", NoIntegers, Tight, reifiable;
    ArrayBoolAnd(items: VarBools, result: VarBool) = "array_bool_and", NoIntegers, Weak;
    ArrayBoolOr(items: VarBools, result: VarBool) = "array_bool_or", NoIntegers, Tight;
    ArrayBoolAndImp(items: VarBools, result: VarBool) = "array_bool_and_imp", NoIntegers, Weak;
    ArrayBoolOrImp(items: VarBools, result: VarBool) = "array_bool_or_imp", NoIntegers, Tight;
    ArrayBoolXor(items: VarBools) = "array_bool_xor", NoIntegers, Weak, reifiable;
    ArrayBoolElement(index: VarInt, items: Bools, result: VarBool) = "array_bool_element", Comparisons, Weak;
    ArrayVarBoolElement(index: VarInt, items: VarBools, result: VarBool) = "array_var_bool_element", Comparisons, Tight;

    // Scheduling and packing. Under `strict`, tasks and boxes with a size of zero count.
    Cumulative(starts: VarInts, durations: VarInts, usages: VarInts, present: VarBools, capacity: VarInt)
        = "pawl_cumulative", Schedule, Weak;
    Disjunctive(starts: VarInts, durations: VarInts, present: VarBools, strict: Bool)
        = "pawl_disjunctive", Schedule, Weak;
    Diffn(positions: VarInts, sizes: VarInts, axes: Int, strict: Bool) = "pawl_diffn", Schedule, Weak;

    // Tables, automata with symbols from `first`, and diagrams with a level for each node and a label for each edge.
    Table(items: VarInts, rows: Ints) = "pawl_table", Comparisons, Weak, reifiable;
    Regular(word: VarInts, states: Int, first: Int, next: Ints, start: Int, accepting: Set)
        = "pawl_regular", Comparisons, Weak, reifiable;
    RegularNfa(word: VarInts, states: Int, first: Int, next: Sets, start: Int, accepting: Set)
        = "pawl_regular_nfa", Comparisons, Weak, reifiable;
    CostRegular(word: VarInts, states: Int, first: Int, next: Ints, start: Int, accepting: Set, costs: Ints, cost: VarInt)
        = "pawl_cost_regular", UnitSums, Weak, reifiable;
    Mdd(word: VarInts, levels: Ints, from: Ints, labels: Sets, to: Ints) = "pawl_mdd", Comparisons, Weak, reifiable;
    CostMdd(word: VarInts, levels: Ints, from: Ints, labels: Sets, to: Ints, costs: Ints, cost: VarInt)
        = "pawl_cost_mdd", UnitSums, Weak, reifiable;

    // Permutations. Here and below, `first` is an array's first index.
    AllDifferent(items: VarInts, except: Set) = "pawl_all_different", Comparisons, Tight;
    Inverse(f: VarInts, f_first: Int, g: VarInts, g_first: Int) = "pawl_inverse", UnitSums, Tight;
    Circuit(next: VarInts, first: Int) = "pawl_circuit", UnitSums, Tight;
    Subcircuit(next: VarInts, first: Int) = "pawl_subcircuit", UnitSums, Tight;

    // Subgraphs, with nodes numbered from 1.
    Connected(from: Ints, to: Ints, nodes: VarBools, edges: VarBools) = "pawl_graph_connected", NoIntegers, Weak;
    Tree(from: Ints, to: Ints, nodes: VarBools, edges: VarBools) = "pawl_graph_tree", NoIntegers, Weak;
    Dag(from: Ints, to: Ints, nodes: VarBools, edges: VarBools) = "pawl_graph_dag", NoIntegers, Weak;
    Dreachable(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, root: VarInt)
        = "pawl_graph_dreachable", Comparisons, Weak;
    Dtree(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, root: VarInt) = "pawl_graph_dtree", Comparisons, Weak;
    Path(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, source: VarInt, sink: VarInt)
        = "pawl_graph_path", Comparisons, Weak;
    Dpath(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, source: VarInt, sink: VarInt)
        = "pawl_graph_dpath", Comparisons, Weak;

    // Counting. The comparisons have `count` on the left.
    CountEq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_eq", Comparisons, Tight, reifiable;
    CountNeq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_neq", Comparisons, Weak, reifiable;
    CountLeq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_leq", Comparisons, Tight, reifiable;
    CountGeq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_geq", Comparisons, Tight, reifiable;
    Member(items: VarInts, value: VarInt) = "pawl_member", Comparisons, Tight, reifiable;
    Among(count: VarInt, items: VarInts, values: Set) = "pawl_among", Comparisons, Tight, reifiable;
    Nvalue(count: VarInt, items: VarInts) = "pawl_nvalue", Comparisons, Weak, reifiable;
    GlobalCardinality(items: VarInts, values: Ints, counts: VarInts) = "pawl_global_cardinality", Comparisons, Tight;
    GlobalCardinalityLowUp(items: VarInts, values: Ints, least: Ints, most: Ints)
        = "pawl_global_cardinality_low_up", Comparisons, Tight;
    BinPackingLoad(loads: VarInts, bins: VarInts, weights: Ints, first: Int) = "pawl_bin_packing_load", UnitSums, Tight;
    BinPackingCapa(capacities: Ints, bins: VarInts, weights: Ints, first: Int)
        = "pawl_bin_packing_capa", UnitSums, Tight;

    // Elements and conditional expressions.
    ElementInt(index: VarInt, first: Int, items: VarInts, result: VarInt) = "pawl_element_int", Form, Weak;
    ElementBool(index: VarInt, first: Int, items: VarBools, result: VarBool) = "pawl_element_bool", Comparisons, Tight;
    IfThenElseInt(conditions: VarBools, values: VarInts, result: VarInt) = "pawl_if_then_else_int", Comparisons, Weak;
    IfThenElseBool(conditions: VarBools, values: VarBools, result: VarBool)
        = "pawl_if_then_else_bool", NoIntegers, Weak;

    // The order of values in arrays.
    LexLessInt(x: VarInts, y: VarInts) = "pawl_lex_less_int", Comparisons, Weak, reifiable;
    LexLessBool(x: VarBools, y: VarBools) = "pawl_lex_less_bool", NoIntegers, Weak, reifiable;
    LexLesseqInt(x: VarInts, y: VarInts) = "pawl_lex_lesseq_int", Comparisons, Weak, reifiable;
    LexLesseqBool(x: VarBools, y: VarBools) = "pawl_lex_lesseq_bool", NoIntegers, Weak, reifiable;
    ValuePrecedeChain(values: Ints, items: VarInts) = "pawl_value_precede_chain", Comparisons, Weak, reifiable;
    SeqPrecedeChain(items: VarInts) = "pawl_seq_precede_chain", UnitSums, Weak, reifiable;
    ArgMax(items: VarInts, first: Int, index: VarInt) = "pawl_arg_max", Comparisons, Weak;
    ArgMin(items: VarInts, first: Int, index: VarInt) = "pawl_arg_min", Comparisons, Weak;

    // Sets.
    SetIn(element: VarInt, set: VarSet) = "set_in", Comparisons, Weak, reifiable;
    SetCard(set: VarSet, size: VarInt) = "set_card", Comparisons, Weak;
    SetEq(x: VarSet, y: VarSet) = "set_eq", NoIntegers, Weak, reifiable;
    SetNe(x: VarSet, y: VarSet) = "set_ne", NoIntegers, Weak, reifiable;
    SetLe(x: VarSet, y: VarSet) = "set_le", NoIntegers, Weak, reifiable;
    SetLt(x: VarSet, y: VarSet) = "set_lt", NoIntegers, Weak, reifiable;
    SetSubset(x: VarSet, y: VarSet) = "set_subset", NoIntegers, Weak, reifiable;
    SetSuperset(x: VarSet, y: VarSet) = "set_superset", NoIntegers, Weak, reifiable;
    SetUnion(x: VarSet, y: VarSet, result: VarSet) = "set_union", NoIntegers, Weak;
    SetIntersect(x: VarSet, y: VarSet, result: VarSet) = "set_intersect", NoIntegers, Weak;
    SetDiff(x: VarSet, y: VarSet, result: VarSet) = "set_diff", NoIntegers, Weak;
    SetSymdiff(x: VarSet, y: VarSet, result: VarSet) = "set_symdiff", NoIntegers, Weak;
    ArraySetElement(index: VarInt, items: Sets, result: VarSet) = "array_set_element", Comparisons, Weak;
    ArrayVarSetElement(index: VarInt, items: VarSets, result: VarSet) = "array_var_set_element", Comparisons, Weak;

    // Floats.
    FloatEq(x: VarFloat, y: VarFloat) = "float_eq", NoIntegers, Tight, reifiable;
    FloatNe(x: VarFloat, y: VarFloat) = "float_ne", NoIntegers, Weak, reifiable;
    FloatLe(x: VarFloat, y: VarFloat) = "float_le", NoIntegers, Tight, reifiable;
    FloatLt(x: VarFloat, y: VarFloat) = "float_lt", NoIntegers, Tight, reifiable;
    FloatLinEq(weights: Floats, terms: VarFloats, right: Float) = "float_lin_eq", NoIntegers, Tight, reifiable;
    FloatLinNe(weights: Floats, terms: VarFloats, right: Float) = "float_lin_ne", NoIntegers, Weak, reifiable;
    FloatLinLe(weights: Floats, terms: VarFloats, right: Float) = "float_lin_le", NoIntegers, Tight, reifiable;
    FloatLinLt(weights: Floats, terms: VarFloats, right: Float) = "float_lin_lt", NoIntegers, Tight, reifiable;
    FloatPlus(x: VarFloat, y: VarFloat, result: VarFloat) = "float_plus", NoIntegers, Tight;
    Int2Float(from: VarInt, to: VarFloat) = "int2float", Nonlinear, Tight;
    FloatAbs(x: VarFloat, result: VarFloat) = "float_abs", NoIntegers, Weak;
    FloatMin(x: VarFloat, y: VarFloat, result: VarFloat) = "float_min", NoIntegers, Weak;
    FloatMax(x: VarFloat, y: VarFloat, result: VarFloat) = "float_max", NoIntegers, Weak;
    ArrayFloatMinimum(result: VarFloat, items: VarFloats) = "array_float_minimum", NoIntegers, Weak;
    ArrayFloatMaximum(result: VarFloat, items: VarFloats) = "array_float_maximum", NoIntegers, Weak;
    ArrayFloatElement(index: VarInt, items: Floats, result: VarFloat) = "array_float_element", Form, Weak;
    ArrayVarFloatElement(index: VarInt, items: VarFloats, result: VarFloat) = "array_var_float_element", Form, Weak;
    FloatIn(x: VarFloat, low: Float, high: Float) = "float_in", NoIntegers, Weak, reifiable;
    FloatDom(x: VarFloat, bounds: Floats) = "float_dom", NoIntegers, Weak;
    FloatTimes(x: VarFloat, y: VarFloat, result: VarFloat) = "float_times", NoIntegers, Weak;
    FloatDiv(x: VarFloat, y: VarFloat, result: VarFloat) = "float_div", NoIntegers, Weak;
    FloatPow(x: VarFloat, y: VarFloat, result: VarFloat) = "float_pow", NoIntegers, Weak;
    FloatSqrt(x: VarFloat, result: VarFloat) = "float_sqrt", NoIntegers, Weak;
    FloatExp(x: VarFloat, result: VarFloat) = "float_exp", NoIntegers, Weak;
    FloatLn(x: VarFloat, result: VarFloat) = "float_ln", NoIntegers, Weak;
    FloatLog2(x: VarFloat, result: VarFloat) = "float_log2", NoIntegers, Weak;
    FloatLog10(x: VarFloat, result: VarFloat) = "float_log10", NoIntegers, Weak;
    FloatSin(x: VarFloat, result: VarFloat) = "float_sin", NoIntegers, Weak;
    FloatCos(x: VarFloat, result: VarFloat) = "float_cos", NoIntegers, Weak;
    FloatTan(x: VarFloat, result: VarFloat) = "float_tan", NoIntegers, Weak;
    FloatAsin(x: VarFloat, result: VarFloat) = "float_asin", NoIntegers, Weak;
    FloatAcos(x: VarFloat, result: VarFloat) = "float_acos", NoIntegers, Weak;
    FloatAtan(x: VarFloat, result: VarFloat) = "float_atan", NoIntegers, Weak;
    FloatSinh(x: VarFloat, result: VarFloat) = "float_sinh", NoIntegers, Weak;
    FloatCosh(x: VarFloat, result: VarFloat) = "float_cosh", NoIntegers, Weak;
    FloatTanh(x: VarFloat, result: VarFloat) = "float_tanh", NoIntegers, Weak;
    FloatAsinh(x: VarFloat, result: VarFloat) = "float_asinh", NoIntegers, Weak;
    FloatAcosh(x: VarFloat, result: VarFloat) = "float_acosh", NoIntegers, Weak;
    FloatAtanh(x: VarFloat, result: VarFloat) = "float_atanh", NoIntegers, Weak;

    // MiniZinc's `on_restart` functions.
    OnRestartStatus(result: VarInt) = "fzn_on_restart_status", Comparisons, Weak;
    OnRestartComplete(marker: VarBool) = "fzn_on_restart_complete", NoIntegers, Weak;
    OnRestartSolBool(x: VarBool, result: VarBool) = "fzn_on_restart_sol_bool", NoIntegers, Weak;
    OnRestartSolInt(x: VarInt, result: VarInt) = "fzn_on_restart_sol_int", Comparisons, Weak;
    OnRestartSolFloat(x: VarFloat, result: VarFloat) = "fzn_on_restart_sol_float", NoIntegers, Weak;
    OnRestartLastValBool(x: VarBool, result: VarBool) = "fzn_on_restart_last_val_bool", NoIntegers, Weak;
    OnRestartLastValInt(x: VarInt, result: VarInt) = "fzn_on_restart_last_val_int", Comparisons, Weak;
    OnRestartLastValFloat(x: VarFloat, result: VarFloat) = "fzn_on_restart_last_val_float", NoIntegers, Weak;
    OnRestartUniformInt(low: Int, high: Int, result: VarInt) = "fzn_on_restart_uniform_int", Comparisons, Weak;
    OnRestartUniformFloat(low: Float, high: Float, result: VarFloat) = "fzn_on_restart_uniform_float", NoIntegers, Weak;

    // MiniZinc's black boxes. All that a search knows of one are the calls that it has made, which are comparisons.
    BlackBox(ints: VarInts, floats: VarFloats, int_results: VarInts, float_results: VarFloats, function: BlackBox)
        = "fzn_blackbox", Comparisons, Weak;
    BlackBoxBounds(ints: VarInts, floats: VarFloats, reasons: Ints, function: BlackBox)
        = "fzn_blackbox_bounds", Comparisons, Weak;
}
