//! What the `dlpi` dialect does with values. Both evaluators and the checks read these definitions.

pub mod fault;
pub mod functions;
pub mod operand;
pub mod operator;
