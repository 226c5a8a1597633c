//! The name and the signature of every predicate. Matrices come row by row.

use serde::{Deserialize, Serialize};

use super::Type;
use crate::model::Arg;

/// Declares `Predicate` and `Relation` from one list. A `reifiable` predicate also has `_reif` and `_imp` forms.
macro_rules! predicates {
    (@is reifiable) => { true };
    (@is) => { false };
    (@operand $ty:ident) => { A };
    ($($variant:ident($($operand:ident: $ty:ident),+) = $name:literal $(, $flag:ident)?;)+) => {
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
    IntEq(x: VarInt, y: VarInt) = "int_eq", reifiable;
    IntNe(x: VarInt, y: VarInt) = "int_ne", reifiable;
    IntLe(x: VarInt, y: VarInt) = "int_le", reifiable;
    IntLt(x: VarInt, y: VarInt) = "int_lt", reifiable;
    IntLinEq(weights: Ints, terms: VarInts, right: Int) = "int_lin_eq", reifiable;
    IntLinNe(weights: Ints, terms: VarInts, right: Int) = "int_lin_ne", reifiable;
    IntLinLe(weights: Ints, terms: VarInts, right: Int) = "int_lin_le", reifiable;
    IntAbs(x: VarInt, result: VarInt) = "int_abs";
    IntPlus(x: VarInt, y: VarInt, result: VarInt) = "int_plus";
    IntTimes(x: VarInt, y: VarInt, result: VarInt) = "int_times";
    IntDiv(x: VarInt, y: VarInt, result: VarInt) = "int_div";
    IntMod(x: VarInt, y: VarInt, result: VarInt) = "int_mod";
    IntPow(x: VarInt, y: VarInt, result: VarInt) = "int_pow";
    IntPowFixed(x: VarInt, y: Int, result: VarInt) = "int_pow_fixed";
    IntMin(x: VarInt, y: VarInt, result: VarInt) = "int_min";
    IntMax(x: VarInt, y: VarInt, result: VarInt) = "int_max";
    ArrayIntElement(index: VarInt, items: Ints, result: VarInt) = "array_int_element";
    ArrayVarIntElement(index: VarInt, items: VarInts, result: VarInt) = "array_var_int_element";
    ArrayIntMinimum(result: VarInt, items: VarInts) = "array_int_minimum";
    ArrayIntMaximum(result: VarInt, items: VarInts) = "array_int_maximum";

    // Booleans.
    BoolEq(a: VarBool, b: VarBool) = "bool_eq", reifiable;
    BoolLe(a: VarBool, b: VarBool) = "bool_le", reifiable;
    BoolLt(a: VarBool, b: VarBool) = "bool_lt", reifiable;
    BoolNot(a: VarBool, b: VarBool) = "bool_not", reifiable;
    BoolDiffer(a: VarBool, b: VarBool) = "bool_xor";
    BoolXor(a: VarBool, b: VarBool, result: VarBool) = "bool_xor";
    BoolAnd(a: VarBool, b: VarBool, result: VarBool) = "bool_and";
    BoolOr(a: VarBool, b: VarBool, result: VarBool) = "bool_or";
    BoolXorImp(a: VarBool, b: VarBool, result: VarBool) = "bool_xor_imp";
    BoolAndImp(a: VarBool, b: VarBool, result: VarBool) = "bool_and_imp";
    BoolOrImp(a: VarBool, b: VarBool, result: VarBool) = "bool_or_imp";
    BoolClause(positive: VarBools, negative: VarBools) = "bool_clause", reifiable;
    Bool2Int(from: VarBool, to: VarInt) = "bool2int";
    BoolLinEq(weights: Ints, terms: VarBools, right: VarInt) = "bool_lin_eq", reifiable;
    BoolLinLe(weights: Ints, terms: VarBools, right: Int) = "bool_lin_le", reifiable;
    ArrayBoolAnd(items: VarBools, result: VarBool) = "array_bool_and";
    ArrayBoolOr(items: VarBools, result: VarBool) = "array_bool_or";
    ArrayBoolAndImp(items: VarBools, result: VarBool) = "array_bool_and_imp";
    ArrayBoolOrImp(items: VarBools, result: VarBool) = "array_bool_or_imp";
    ArrayBoolXor(items: VarBools) = "array_bool_xor", reifiable;
    ArrayBoolElement(index: VarInt, items: Bools, result: VarBool) = "array_bool_element";
    ArrayVarBoolElement(index: VarInt, items: VarBools, result: VarBool) = "array_var_bool_element";

    // Scheduling and packing. Under `strict`, tasks and boxes with a size of zero count.
    Cumulative(starts: VarInts, durations: VarInts, usages: VarInts, present: VarBools, capacity: VarInt)
        = "pawl_cumulative";
    Disjunctive(starts: VarInts, durations: VarInts, present: VarBools, strict: Bool) = "pawl_disjunctive";
    Diffn(positions: VarInts, sizes: VarInts, axes: Int, strict: Bool) = "pawl_diffn";

    // Tables, automata with symbols from `first`, and diagrams with a level for each node and a label for each edge.
    Table(items: VarInts, rows: Ints) = "pawl_table", reifiable;
    Regular(word: VarInts, states: Int, first: Int, next: Ints, start: Int, accepting: Set) = "pawl_regular", reifiable;
    RegularNfa(word: VarInts, states: Int, first: Int, next: Sets, start: Int, accepting: Set)
        = "pawl_regular_nfa", reifiable;
    CostRegular(word: VarInts, states: Int, first: Int, next: Ints, start: Int, accepting: Set, costs: Ints, cost: VarInt)
        = "pawl_cost_regular", reifiable;
    Mdd(word: VarInts, levels: Ints, from: Ints, labels: Sets, to: Ints) = "pawl_mdd", reifiable;
    CostMdd(word: VarInts, levels: Ints, from: Ints, labels: Sets, to: Ints, costs: Ints, cost: VarInt)
        = "pawl_cost_mdd", reifiable;

    // Permutations. Here and below, `first` is an array's first index.
    AllDifferent(items: VarInts, except: Set) = "pawl_all_different";
    Inverse(f: VarInts, f_first: Int, g: VarInts, g_first: Int) = "pawl_inverse";
    Circuit(next: VarInts, first: Int) = "pawl_circuit";
    Subcircuit(next: VarInts, first: Int) = "pawl_subcircuit";

    // Subgraphs, with nodes numbered from 1.
    Connected(from: Ints, to: Ints, nodes: VarBools, edges: VarBools) = "pawl_graph_connected";
    Tree(from: Ints, to: Ints, nodes: VarBools, edges: VarBools) = "pawl_graph_tree";
    Dag(from: Ints, to: Ints, nodes: VarBools, edges: VarBools) = "pawl_graph_dag";
    Dreachable(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, root: VarInt) = "pawl_graph_dreachable";
    Dtree(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, root: VarInt) = "pawl_graph_dtree";
    Path(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, source: VarInt, sink: VarInt) = "pawl_graph_path";
    Dpath(from: Ints, to: Ints, nodes: VarBools, edges: VarBools, source: VarInt, sink: VarInt) = "pawl_graph_dpath";

    // Counting. The comparisons have `count` on the left.
    CountEq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_eq", reifiable;
    CountNeq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_neq", reifiable;
    CountLeq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_leq", reifiable;
    CountGeq(items: VarInts, value: VarInt, count: VarInt) = "pawl_count_geq", reifiable;
    Member(items: VarInts, value: VarInt) = "pawl_member", reifiable;
    Among(count: VarInt, items: VarInts, values: Set) = "pawl_among", reifiable;
    Nvalue(count: VarInt, items: VarInts) = "pawl_nvalue", reifiable;
    GlobalCardinality(items: VarInts, values: Ints, counts: VarInts) = "pawl_global_cardinality";
    GlobalCardinalityLowUp(items: VarInts, values: Ints, least: Ints, most: Ints) = "pawl_global_cardinality_low_up";
    BinPackingLoad(loads: VarInts, bins: VarInts, weights: Ints, first: Int) = "pawl_bin_packing_load";
    BinPackingCapa(capacities: Ints, bins: VarInts, weights: Ints, first: Int) = "pawl_bin_packing_capa";

    // Elements and conditional expressions.
    ElementInt(index: VarInt, first: Int, items: VarInts, result: VarInt) = "pawl_element_int";
    ElementBool(index: VarInt, first: Int, items: VarBools, result: VarBool) = "pawl_element_bool";
    IfThenElseInt(conditions: VarBools, values: VarInts, result: VarInt) = "pawl_if_then_else_int";
    IfThenElseBool(conditions: VarBools, values: VarBools, result: VarBool) = "pawl_if_then_else_bool";

    // The order of values in arrays.
    LexLessInt(x: VarInts, y: VarInts) = "pawl_lex_less_int", reifiable;
    LexLessBool(x: VarBools, y: VarBools) = "pawl_lex_less_bool", reifiable;
    LexLesseqInt(x: VarInts, y: VarInts) = "pawl_lex_lesseq_int", reifiable;
    LexLesseqBool(x: VarBools, y: VarBools) = "pawl_lex_lesseq_bool", reifiable;
    ValuePrecedeChain(values: Ints, items: VarInts) = "pawl_value_precede_chain", reifiable;
    SeqPrecedeChain(items: VarInts) = "pawl_seq_precede_chain", reifiable;
    ArgMax(items: VarInts, first: Int, index: VarInt) = "pawl_arg_max";
    ArgMin(items: VarInts, first: Int, index: VarInt) = "pawl_arg_min";

    // Sets.
    SetIn(element: VarInt, set: VarSet) = "set_in", reifiable;
    SetCard(set: VarSet, size: VarInt) = "set_card";
    SetEq(x: VarSet, y: VarSet) = "set_eq", reifiable;
    SetNe(x: VarSet, y: VarSet) = "set_ne", reifiable;
    SetLe(x: VarSet, y: VarSet) = "set_le", reifiable;
    SetLt(x: VarSet, y: VarSet) = "set_lt", reifiable;
    SetSubset(x: VarSet, y: VarSet) = "set_subset", reifiable;
    SetSuperset(x: VarSet, y: VarSet) = "set_superset", reifiable;
    SetUnion(x: VarSet, y: VarSet, result: VarSet) = "set_union";
    SetIntersect(x: VarSet, y: VarSet, result: VarSet) = "set_intersect";
    SetDiff(x: VarSet, y: VarSet, result: VarSet) = "set_diff";
    SetSymdiff(x: VarSet, y: VarSet, result: VarSet) = "set_symdiff";
    ArraySetElement(index: VarInt, items: Sets, result: VarSet) = "array_set_element";
    ArrayVarSetElement(index: VarInt, items: VarSets, result: VarSet) = "array_var_set_element";

    // Floats.
    FloatEq(x: VarFloat, y: VarFloat) = "float_eq", reifiable;
    FloatNe(x: VarFloat, y: VarFloat) = "float_ne", reifiable;
    FloatLe(x: VarFloat, y: VarFloat) = "float_le", reifiable;
    FloatLt(x: VarFloat, y: VarFloat) = "float_lt", reifiable;
    FloatLinEq(weights: Floats, terms: VarFloats, right: Float) = "float_lin_eq", reifiable;
    FloatLinNe(weights: Floats, terms: VarFloats, right: Float) = "float_lin_ne", reifiable;
    FloatLinLe(weights: Floats, terms: VarFloats, right: Float) = "float_lin_le", reifiable;
    FloatLinLt(weights: Floats, terms: VarFloats, right: Float) = "float_lin_lt", reifiable;
    FloatPlus(x: VarFloat, y: VarFloat, result: VarFloat) = "float_plus";
    Int2Float(from: VarInt, to: VarFloat) = "int2float";
    FloatAbs(x: VarFloat, result: VarFloat) = "float_abs";
    FloatMin(x: VarFloat, y: VarFloat, result: VarFloat) = "float_min";
    FloatMax(x: VarFloat, y: VarFloat, result: VarFloat) = "float_max";
    ArrayFloatMinimum(result: VarFloat, items: VarFloats) = "array_float_minimum";
    ArrayFloatMaximum(result: VarFloat, items: VarFloats) = "array_float_maximum";
    ArrayFloatElement(index: VarInt, items: Floats, result: VarFloat) = "array_float_element";
    ArrayVarFloatElement(index: VarInt, items: VarFloats, result: VarFloat) = "array_var_float_element";
    FloatIn(x: VarFloat, low: Float, high: Float) = "float_in", reifiable;
    FloatDom(x: VarFloat, bounds: Floats) = "float_dom";
    FloatTimes(x: VarFloat, y: VarFloat, result: VarFloat) = "float_times";
    FloatDiv(x: VarFloat, y: VarFloat, result: VarFloat) = "float_div";
    FloatPow(x: VarFloat, y: VarFloat, result: VarFloat) = "float_pow";
    FloatSqrt(x: VarFloat, result: VarFloat) = "float_sqrt";
    FloatExp(x: VarFloat, result: VarFloat) = "float_exp";
    FloatLn(x: VarFloat, result: VarFloat) = "float_ln";
    FloatLog2(x: VarFloat, result: VarFloat) = "float_log2";
    FloatLog10(x: VarFloat, result: VarFloat) = "float_log10";
    FloatSin(x: VarFloat, result: VarFloat) = "float_sin";
    FloatCos(x: VarFloat, result: VarFloat) = "float_cos";
    FloatTan(x: VarFloat, result: VarFloat) = "float_tan";
    FloatAsin(x: VarFloat, result: VarFloat) = "float_asin";
    FloatAcos(x: VarFloat, result: VarFloat) = "float_acos";
    FloatAtan(x: VarFloat, result: VarFloat) = "float_atan";
    FloatSinh(x: VarFloat, result: VarFloat) = "float_sinh";
    FloatCosh(x: VarFloat, result: VarFloat) = "float_cosh";
    FloatTanh(x: VarFloat, result: VarFloat) = "float_tanh";
    FloatAsinh(x: VarFloat, result: VarFloat) = "float_asinh";
    FloatAcosh(x: VarFloat, result: VarFloat) = "float_acosh";
    FloatAtanh(x: VarFloat, result: VarFloat) = "float_atanh";

    // MiniZinc's `on_restart` functions.
    OnRestartStatus(result: VarInt) = "fzn_on_restart_status";
    OnRestartComplete(marker: VarBool) = "fzn_on_restart_complete";
    OnRestartSolBool(x: VarBool, result: VarBool) = "fzn_on_restart_sol_bool";
    OnRestartSolInt(x: VarInt, result: VarInt) = "fzn_on_restart_sol_int";
    OnRestartSolFloat(x: VarFloat, result: VarFloat) = "fzn_on_restart_sol_float";
    OnRestartLastValBool(x: VarBool, result: VarBool) = "fzn_on_restart_last_val_bool";
    OnRestartLastValInt(x: VarInt, result: VarInt) = "fzn_on_restart_last_val_int";
    OnRestartLastValFloat(x: VarFloat, result: VarFloat) = "fzn_on_restart_last_val_float";
    OnRestartUniformInt(low: Int, high: Int, result: VarInt) = "fzn_on_restart_uniform_int";
    OnRestartUniformFloat(low: Float, high: Float, result: VarFloat) = "fzn_on_restart_uniform_float";
}
