//! The model as rows of a linear programme, and what follows from them.

mod cuts;
mod row;
