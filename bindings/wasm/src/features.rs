//! The features of the editor as JSON, with positions as the protocol counts them.

use dlpi_analysis::{Edit, TextRange};
use dlpi_ide::Workbench;
use dlpi_ide::completion::completions;
use dlpi_ide::context::snapshot::{LARGE_FILE, whole_file};
use dlpi_ide::editing::actions::{Action, Effect, actions};
use dlpi_ide::editing::formatting::formatting;
use dlpi_ide::hover::hover;
use dlpi_ide::state::position::TextPosition;
use dlpi_ide::structure::semantic;
use dlpi_syntax::FormatOptions;
use serde::Deserialize;
use serde_json::{Value, json};
use url::Url;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Feature {
    Colours,
    Hints,
    Hover,
    Completions,
    Actions,
    Formatting,
}

impl Feature {
    /// Nothing unless the file is a source.
    pub fn at(self, bench: &mut Workbench, uri: &Url, position: TextPosition) -> Option<Value> {
        let file = bench.file(uri)?;
        let everything = whole_file(&bench.snapshot(file)?.view);
        let hints = (self == Feature::Hints).then(|| bench.hints(file, everything)).flatten();
        let (snapshot, locator) = (&bench.snapshot(file)?, bench.locator());
        let (view, offset, range) =
            (&snapshot.view, locator.offset(file, position), |it| locator.range(file, it));
        let edits = |edits: Vec<Edit>| -> Value {
            let one = |it: Edit| json!({"uri": locator.uri(it.file), "range": locator.range(it.file, it.range), "text": it.text});
            edits.into_iter().map(one).collect()
        };
        Some(match self {
            Feature::Colours => {
                let tokens = (view.source().slots().len() <= LARGE_FILE)
                    .then(|| semantic::tokens(view, everything))?;
                let one = |it: semantic::Highlight| {
                    let modifiers =
                        (0..).zip(semantic::MODIFIERS).filter(|(bit, _)| it.modifiers >> bit & 1 == 1);
                    let names =
                        std::iter::once(semantic::TYPES[it.kind as usize]).chain(modifiers.map(|it| it.1));
                    json!({"range": range(it.range), "names": Vec::from_iter(names)})
                };
                tokens.into_iter().map(one).collect()
            }
            Feature::Hints => {
                let hints = hints?.into_iter();
                hints
                    .map(|it| json!({"position": locator.position(file, it.offset), "label": it.label}))
                    .collect()
            }
            Feature::Hover => {
                let (place, markdown) =
                    locator.with_markup(file, |markup| hover(snapshot, markup, offset))?;
                json!({"range": range(place), "markdown": markdown})
            }
            Feature::Completions => {
                let found = completions(view, offset, &*bench.disk);
                let items = found.items.into_iter().map(|it| {
                    let kind = format!("{:?}", it.kind).to_lowercase();
                    json!({"label": it.label, "kind": kind, "text": it.text, "snippet": it.snippet, "detail": it.detail, "comments": it.comments})
                });
                json!({"range": range(found.replaced), "items": items.collect::<Value>()})
            }
            Feature::Actions => {
                let one = |Action { title, effect, fixes }| match effect {
                    Effect::Edits(all) => Some(
                        json!({"title": title, "edits": edits(all), "mends": fixes.map(|it| it.code.name())}),
                    ),
                    Effect::Explain { object, literal } => Some(
                        json!({"title": title, "explain": {"object": object.as_deref(), "literal": literal}}),
                    ),
                    Effect::Solve { .. } | Effect::Test(_) | Effect::UseAsp | Effect::Refused(_) => None,
                };
                actions(snapshot, TextRange::empty(offset)).into_iter().filter_map(one).collect()
            }
            Feature::Formatting => edits(formatting(view, &FormatOptions::default(), everything)),
        })
    }
}
