//! The kinds of tokens and nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        pub enum SyntaxKind {
            $($(#[$doc])* $kind,)*
        }

        const ALL: &[SyntaxKind] = &[$(SyntaxKind::$kind,)*];
    };
}

kinds! {
    Whitespace,
    Comment,
    /// A lower-case name. The parser replaces it by its role, except in text that it skips.
    Name,
    Variable,
    Underscore,
    Int,
    Decimal,
    /// `2026-07-01`, only in `dlpi`.
    Date,
    Str,
    UnclosedStr,
    /// Text in curly or single quotes.
    MisquotedStr,
    /// A `%*` without its `*%`, and the rest of the text.
    UnclosedComment,
    /// From `#script` to `#end`.
    Script,
    HashWord,
    Not,
    /// Whatever stands between the literals of a disjunction.
    Or,
    Bar,
    Semicolon,
    At,
    If,
    WeakIf,
    Dot,
    DotDot,
    Bang,
    Question,
    Comma,
    Colon,
    LParen,
    RParen,
    LBrace,
    RBrace,
    LBracket,
    RBracket,
    Minus,
    /// `~` or `¬`, and a `-` that turns out to be strong negation.
    Neg,
    Plus,
    Star,
    Slash,
    Backslash,
    Power,
    Ampersand,
    Caret,
    /// A `?` between two terms.
    BitOr,
    /// A `~` before a term.
    Tilde,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Unknown,
    Eof,

    // The roles of names.
    ObjectName,
    ParentName,
    TestName,
    ColumnName,
    Predicate,
    Constant,
    Functor,
    /// What follows the `@` of a call.
    CallName,
    /// A name that means something to a directive.
    Keyword,

    // Containers.
    File,
    Object,

    // Statements. Each owns the comments above it and the one that ends its last line.
    Header,
    Close,
    /// `#except {`, with its guard. The next `Close` ends the block, and not the object.
    Except,
    Rule,
    WeakConstraint,
    Query,
    /// `#always`, `#never`, `#sometimes` or `#answers`.
    Expectation,
    Include,
    MaxInt,
    Const,
    DialectChoice,
    Functional,
    /// `#program base.`
    ProgramPart,
    Defined,
    Import,
    /// `#input`.
    Declaration,
    Impossible,
    /// `#all_inputs` or `#all_descendants`.
    Quantifier,
    Show,
    /// `#minimize` or `#maximize`.
    Optimize,
    External,
    Edge,
    /// `#heuristic` or `#project`.
    Hint,
    /// A statement of a kind that could not be made out.
    Junk,
    /// The blank space and comments at the end of the file.
    Trailer,

    // Parts of statements.
    /// `for X when p(X)`.
    When,
    Body,
    Literal,
    /// `X < Y` or `Z = X + Y`.
    Comparison,
    /// `#succ(X,Y)` or `+(X,Y,Z)`.
    Builtin,
    Aggregate,
    AggregateSet,
    /// What stands between the semicolons of an aggregate, a choice or a `#minimize`.
    Element,
    /// `p(X) : q(X)`.
    Conditional,
    /// `p/2`.
    Indicator,
    /// The predicate of an `#import` or an `#input`, with its columns.
    ImportHead,
    Column,
    Function,
    /// `@round(X,2)`.
    Call,
    /// Also a term or a pool in parentheses.
    Tuple,
    Absolute,
    Range,
    Arithmetic,
    Cost,
    Skipped,
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Comment)
    }

    /// A token that is a number or a date.
    pub fn is_quantity(self) -> bool {
        matches!(self, Self::Int | Self::Decimal | Self::Date)
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Plus | Self::Minus | Self::Star | Self::Slash | Self::Backslash | Self::Power)
            || self.is_bitwise()
    }

    pub fn is_bitwise(self) -> bool {
        matches!(self, Self::Ampersand | Self::Caret | Self::BitOr | Self::Tilde)
    }

    pub fn is_terminator(self) -> bool {
        matches!(self, Self::Dot | Self::Bang | Self::Question)
    }

    pub fn is_statement(self) -> bool {
        (Self::Header..=Self::Trailer).contains(&self)
    }

    pub fn is_directive(self) -> bool {
        (Self::Include..=Self::Defined).contains(&self)
    }

    /// Whether the variables that occur only inside such nodes are local to each.
    pub fn is_scope(self) -> bool {
        matches!(self, Self::Element | Self::Conditional)
    }

    /// How far the parser looks to tell an object from a choice. It looks past a `?` in parentheses.
    pub(crate) fn ends_a_look(self) -> bool {
        self.is_terminator()
            || matches!(self, Self::LBrace | Self::RBrace | Self::If | Self::WeakIf | Self::Eof)
    }

    pub(crate) fn is_word(self) -> bool {
        matches!(self, Self::Name | Self::Variable)
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        Self(kind as u16)
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    fn from(raw: rowan::SyntaxKind) -> Self {
        ALL[usize::from(raw.0)]
    }
}
