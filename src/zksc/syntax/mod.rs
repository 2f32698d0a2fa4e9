//! The terms of ZK-SecreC: types, core programs, values, inputs and [`circuit`]s.
//!
//! Each can be matched on, built, printed with `Display` and stored as JSON with serde. A core program is
//! what the front end makes of `.zksc` text: it has no polymorphism, and carries the types that its semantics needs.
//!
//! ```
//! use refsem::zksc::syntax::{Data, Domain, Expr, Form, Inputs, Modulus, Nat, Program};
//! use refsem::zksc::{Case, Rules};
//!
//! let number = Data::Uint(Modulus::new(Nat::new(101))?);
//! let secret = Form::Get(Domain::Prover, "x".to_owned(), number.clone().pre(Domain::Prover));
//! let wire: Expr = Form::Wire(number, Domain::Prover, secret.into()).into();
//! let program = Program::new(Form::AssertZero(wire).into());
//! assert_eq!(program, serde_json::from_str(&serde_json::to_string(&program)?)?);
//!
//! let mut inputs = Inputs::default();
//! inputs.insert(Domain::Prover, "x", Nat::new(5).into());
//! let case = Case::from_program(Rules::REPAIRED, &program, inputs)?;
//! assert_eq!((case.accepted(), case.circuit_accepts()), (Some(false), Some(false)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod circuit;
mod env;
pub(crate) mod inputs;
mod legend;
mod list;
mod modulus;
mod nat;
mod operator;
pub(crate) mod print;
mod term;
mod types;
mod value;

pub use crate::name::Name;
pub use env::Env;
pub use inputs::Inputs;
pub use list::List;
pub use modulus::Modulus;
pub use nat::Nat;
pub use operator::Op;
pub use term::{Binder, Block, Expr, Form, Function, Given, Program, Statement};
pub use types::{Data, Domain, Effects, Stage, Type, Variable};
pub use value::{Composite, Hat, Streams, Value};

pub(crate) use legend::Legend;
pub(crate) use operator::OpClass;
pub(crate) use term::{Access, Functions};
pub(crate) use value::Element;
