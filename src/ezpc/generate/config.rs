//! What a user chooses of the generator.

use crate::ezpc::front::features::{self, Features};
use crate::ezpc::judgments::Rules;
use crate::ezpc::lower::Table;
use crate::ezpc::syntax::source::{ExprForm, StmtForm};
use crate::ezpc::syntax::{Operator, Signature, Width};
use serde::{Deserialize, Serialize};

crate::named::named_enum! {
    "feature",
    /// A part of the language, or of the generator, that can be switched on or off. All but the extension are on
    /// by default.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
    #[non_exhaustive]
    pub enum Feature {
        /// The further operators and integer types, which the figures do not have.
        Extension = "extension",
        /// Now and then long arrays and loops, many variables, deep terms or many statements.
        Large = "large",
        /// Arrays.
        Arrays = "arrays",
        /// `for` loops.
        For = "for",
        /// `if` statements.
        If = "if",
        /// `cond`.
        Cond = "cond",
        /// `input`.
        Inputs = "inputs",
        /// `*`, and the extension's `mul`.
        Product = "product",
        /// `>`, and the extension's comparisons.
        Comparison = "comparison",
    }
}

/// What to generate. The default is closed cases of several widths and sizes, under the repaired rules, whose
/// programs keep to the forms of the figures. The flags of `refsem gen`, `check` and `cross` set the same fields.
///
/// ```
/// use refsem::ezpc::generate::{Config, Feature};
///
/// let mut config = Config::default();
/// config.size = Some(300);
/// config.disable.push(Feature::Cond);
/// for case in config.cases(1).take(10) {
///     assert!(case.source().lines().count() > 20 && !case.source().contains("cond"));
/// }
/// ```
///
/// A campaign's report holds it as JSON, without `rules`, `open` and `table`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Config {
    /// The rules under which the cases are well-typed.
    #[serde(skip)]
    pub rules: Rules,
    /// The width of every case, or `None` to draw one for each.
    #[serde(rename = "bits")]
    pub width: Option<Width>,
    /// Whether a program may start with given variables.
    #[serde(skip)]
    pub open: bool,
    /// About how many statements and expressions a program has, up to 20,000, or `None` to draw that for each.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<usize>,
    /// Features to switch on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub enable: Vec<Feature>,
    /// Features to leave out, even if they are also in `enable`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub disable: Vec<Feature>,
    /// Another compiler's types and operators. With one, a case has given variables and no `input`, so that any
    /// guard or index may depend on a parameter of its [lowering](crate::ezpc::lower). It does nothing that the table
    /// leaves undefined, and now and then something that must trap. `open` and `rules` are then ignored.
    #[serde(skip)]
    pub table: Option<Table>,
    /// Of `.ezpc`, which only the commands generate.
    #[serde(skip)]
    pub(crate) left_out: Features,
}

impl Config {
    pub(crate) fn front_features(&self) -> Features {
        features::Feature::ALL.iter().copied().filter(|&feature| !self.left_out.has(feature)).collect()
    }

    pub(crate) fn allows(&self, feature: Feature) -> bool {
        !self.disable.contains(&feature)
    }
}

impl Feature {
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Feature::Extension => "`.ez`: the further operators and integer types",
            Feature::Large => {
                "now and then long arrays and loops, many variables, deep terms or many statements"
            }
            Feature::Arrays => "arrays",
            Feature::For => "`for` loops",
            Feature::If => "`.ez` and `.zksc`: `if`",
            Feature::Cond => "`.ez`: `cond`",
            Feature::Inputs => "the parties' inputs",
            Feature::Product => "`*`; in `.ezpc`, a public one",
            Feature::Comparison => "`.ez`: comparisons",
        }
    }

    pub(super) fn of_operator(op: Operator) -> Option<Feature> {
        match op.signature() {
            Signature::Comparison => Some(Feature::Comparison),
            _ => (op == Operator::Mul).then_some(Feature::Product),
        }
    }

    pub(super) fn of_expression(form: &ExprForm) -> [Option<Feature>; 2] {
        match *form {
            ExprForm::Const(_) | ExprForm::Var(_) => [None; 2],
            ExprForm::Binary(op, ..) => [Feature::of_operator(op.into()), None],
            ExprForm::Table(op, ..) => [Feature::of_operator(op), Some(Feature::Extension)],
            ExprForm::Cond(..) => [Some(Feature::Cond), None],
            ExprForm::Read(..) => [Some(Feature::Arrays), None],
            ExprForm::Input(..) => [Some(Feature::Inputs), None],
        }
    }

    pub(super) fn of_statement(form: &StmtForm) -> Option<Feature> {
        match form {
            StmtForm::For(_) => Some(Feature::For),
            StmtForm::If(..) => Some(Feature::If),
            StmtForm::Write(..) => Some(Feature::Arrays),
            StmtForm::Decl(..) | StmtForm::Assign(..) | StmtForm::Out(_) => None,
        }
    }
}
