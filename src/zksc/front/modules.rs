//! Loads the modules that a program uses, and finds what a name means in each.

use super::ast::{Declared, Function, Kind, Module, Synonym, TypeForm};
use super::lexer::{Token, unsupported};
use super::parser::parse;
use crate::cursor::Cursor;
use crate::limits::check_text;
use crate::refusal::{Cause, Refusal, Span};
use crate::sources::{File, Sources};
use crate::zksc::syntax::{Modulus, Name};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The standard library.
const LIBRARY: &[(&str, &str)] = &[
    ("Std", include_str!("library/Std.zksc")),
    ("Integer", include_str!("library/Integer.zksc")),
    ("Bitextract", include_str!("library/Bitextract.zksc")),
    ("Inequalities", include_str!("library/Inequalities.zksc")),
    ("Perm", include_str!("library/Perm.zksc")),
    ("Store", include_str!("library/Store.zksc")),
];

/// It is read for a text that has any of these words.
const PRELUDE: (&str, &[&str]) =
    (include_str!("library/Prelude.zksc"), &["arr", "freeze", "thaw", "string", "dbg_"]);

/// The field that tells the library's `Store` from other records.
pub(super) const STORE_MARK: &str = "__log";

/// The name and the text of the user's module with this name, if there is one.
pub(crate) type Finder<'f> = &'f dyn Fn(&str) -> Result<Option<(String, Arc<String>)>, String>;

pub(super) type ModuleId = usize;

struct Loaded {
    module: Module,
    imports: Vec<ModuleId>,
    functions: FxHashMap<Name, usize>,
    types: FxHashMap<Name, usize>,
}

/// The first has `main`.
pub(super) struct Modules {
    loaded: Vec<Loaded>,
    /// The library's `Store`, if the program may have a dictionary.
    pub store: Option<ModuleId>,
    prelude: Option<ModuleId>,
}

/// A declaration, and the module whose names it sees.
pub(super) type Found<'m, T> = (ModuleId, &'m Declared<T>);

fn index<T>(declarations: &[Declared<T>]) -> Result<FxHashMap<Name, usize>, Refusal> {
    let mut positions = FxHashMap::default();
    for (at, Declared { name, span, .. }) in declarations.iter().enumerate() {
        if let Some(first) = positions.insert(*name, at) {
            let twice = Refusal::new(Cause::Types, *span, format!("`{name}` is defined twice"));
            return Err(twice.note(declarations[first].span, "it is first defined here"));
        }
    }
    Ok(positions)
}

impl Modules {
    /// `sources` has the first file, and gets the others. A user's module hides the library's of its name.
    pub fn load(sources: &mut Sources, find: Finder, nesting: usize) -> Result<Modules, Refusal> {
        let mut known: FxHashMap<(Name, bool), ModuleId> = FxHashMap::default();
        let (mut loaded, mut prelude) = (Vec::new(), None);
        while let Some(file) = sources.0.get(loaded.len()).cloned() {
            check_text(&file.text)?;
            let module = parse(&file.text, file.start, nesting)?;
            let mut import = |name: Name, span: Span, only_library: bool| {
                let refusal = |message: String| Refusal::new(Cause::Types, span, message);
                let own = if only_library { None } else { find(name.as_str()).map_err(refusal)? };
                let is_library = own.is_none();
                let built_in = || LIBRARY.iter().find(|(known, _)| *known == name.as_str());
                let (file, text) = own
                    .or_else(|| {
                        built_in().map(|(name, text)| (format!("<{name}>"), Arc::new((*text).to_owned())))
                    })
                    .ok_or_else(|| {
                        unsupported(name.as_str(), span).unwrap_or_else(|| no_module(name, span))
                    })?;
                Ok::<_, Refusal>(*known.entry((name, is_library)).or_insert_with(|| {
                    sources.add(file, text, is_library);
                    sources.0.len() - 1
                }))
            };
            let imports = module.imports.iter().map(|&(name, span)| import(name, span, file.is_library));
            let imports = imports.collect::<Result<_, _>>()?;
            if file.text.contains("{#") {
                import(Name::new("Store"), Span::default(), true)?;
            }
            if prelude.is_none() && !file.is_library && PRELUDE.1.iter().any(|word| file.text.contains(word))
            {
                prelude = Some(sources.0.len());
                sources.add("<Prelude>".to_owned(), Arc::new(PRELUDE.0.to_owned()), true);
            }
            let (functions, types) = (index(&module.functions)?, index(&module.types)?);
            loaded.push(Loaded { module, imports, functions, types });
        }
        let store = known.get(&(Name::new("Store"), true)).copied();
        // A printed core program has the field too, but no `use` and no `struct`.
        for (file, Loaded { module, .. }) in sources.0.iter().zip(&loaded) {
            if !file.is_library
                && (store.is_some()
                    || module.types.iter().any(|declared| declared.definition.kind != Kind::Nat))
            {
                refuse_store_mark(file)?;
            }
        }
        Ok(Modules { loaded, store, prelude })
    }

    pub fn module(&self, id: ModuleId) -> &Module {
        &self.loaded[id].module
    }

    /// Those that a module declares as numbers.
    pub fn moduli(&self, id: ModuleId) -> impl Iterator<Item = (Name, &Modulus)> {
        self.module(id).types.iter().filter_map(|declared| {
            match (declared.definition.kind, &*declared.definition.meaning.form) {
                (Kind::Nat, TypeForm::Modulus(n)) if declared.type_parameters.is_empty() => {
                    Some((declared.name, n))
                }
                _ => None,
            }
        })
    }

    pub fn function(
        &self,
        from: ModuleId,
        name: Name,
        span: Span,
    ) -> Result<Option<Found<'_, Function>>, Refusal> {
        self.find(from, name, span, |loaded| {
            loaded.functions.get(&name).map(|&at| &loaded.module.functions[at])
        })
    }

    pub fn synonym(
        &self,
        from: ModuleId,
        name: Name,
        span: Span,
    ) -> Result<Option<Found<'_, Synonym>>, Refusal> {
        self.find(from, name, span, |loaded| loaded.types.get(&name).map(|&at| &loaded.module.types[at]))
    }

    /// A module's own declaration hides those that it imports.
    fn find<'m, T>(
        &'m self,
        from: ModuleId,
        name: Name,
        span: Span,
        declared_in: impl Fn(&'m Loaded) -> Option<&'m Declared<T>>,
    ) -> Result<Option<Found<'m, T>>, Refusal> {
        let within = |id: ModuleId| declared_in(&self.loaded[id]).map(|declared| (id, declared));
        if let Some(own) = within(from) {
            return Ok(Some(own));
        }
        let imported = || self.loaded[from].imports.iter().copied().filter_map(within);
        let mut public = imported().filter(|(_, declared)| declared.is_public);
        let refusal = |why: &str, (_, declared): Found<T>| {
            Refusal::new(Cause::Types, span, format!("`{name}` {why}"))
                .note(declared.span, "it is defined here")
        };
        match public.next() {
            Some(first) => match public.find(|other| other.0 != first.0) {
                Some(other) => Err(refusal("is in two of the modules that are used", other)),
                None => Ok(Some(first)),
            },
            None => imported()
                .next()
                .map_or(Ok(self.prelude.and_then(within)), |private| Err(refusal("is not `pub`", private))),
        }
    }
}

/// A program that changed a dictionary's log, or had its own copy of `Store`, would have loads with no check.
fn refuse_store_mark(file: &File) -> Result<(), Refusal> {
    let mut tokens = Cursor::<Token>::new(&file.text, file.start, 0, ())?;
    while tokens.token != Token::End {
        if tokens.at(STORE_MARK) {
            return Err(Refusal::new(Cause::Types, tokens.span, format!("`{STORE_MARK}` is for the built-in module `Store` alone"))
                .help("only its dictionaries are finalized by themselves; in a type of your own, give the field another name and call your check"));
        }
        tokens.advance();
    }
    Ok(())
}

fn no_module(name: Name, span: Span) -> Refusal {
    let built_in: Vec<&str> = LIBRARY.iter().map(|(name, _)| *name).collect();
    Refusal::new(Cause::Types, span, format!("there is no module `{name}`")).help(format!(
        "a module is a file {name}.zksc beside the program or in a folder of --module-path, or one of {}",
        built_in.join(", ")
    ))
}

/// The error at a name that nothing defines.
pub(super) fn unknown(what: &str, name: Name, span: Span) -> Refusal {
    let defines = |text: &str| {
        ["fn", "struct", "type"].iter().any(|word| {
            ["[", "(", " "].iter().any(|after| text.contains(&format!("pub {word} {name}{after}")))
        })
    };
    let plain = Refusal::new(Cause::Types, span, format!("there is no {what} `{name}`"));
    match LIBRARY.iter().find(|(_, text)| defines(text)) {
        Some((module, _)) => plain.help(format!("the library has one: add `use {module}::*;`")),
        None => unsupported(name.as_str(), span).unwrap_or(plain),
    }
}
