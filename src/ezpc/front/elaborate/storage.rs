//! Variables. A public one has its values here, and a secret one is a variable of the calculus.
//! An array of several dimensions is flat, row by row.

use super::expressions::Operand;
use super::{Elaborated, Elaborator, Purpose, budget, error};
use crate::ezpc::front::ast::{Binder, Expr, ExprForm, Type};
use crate::ezpc::judgments::limits::SECRET_ELEMENT;
use crate::ezpc::syntax::{Const, Label, Name, Shape, Width, source as core};
use crate::refusal::{Cause, Refusal, Span};
use std::cell::Cell;
use std::rc::Rc;

struct Storage {
    /// Its name and its place in the program.
    declared: (Name, Span),
    ty: Type,
    sizes: Vec<usize>,
    /// Its name in the calculus, if it is secret and terms are made.
    name: Option<Name>,
    /// `None` until it is written. The value counts only if it has no name.
    elements: Vec<Cell<Option<Const>>>,
}

/// A variable, a part of an array, or an element.
#[derive(Clone)]
pub(super) struct Place {
    storage: Rc<Storage>,
    offset: usize,
    /// How many dimensions have been indexed.
    indexed: usize,
}

fn product(sizes: &[usize]) -> usize {
    sizes.iter().fold(1, |product, &size| product.saturating_mul(size))
}

impl Place {
    #[inline(always)]
    pub fn sizes(&self) -> &[usize] {
        &self.storage.sizes[self.indexed..]
    }

    pub fn length(&self) -> usize {
        product(self.sizes())
    }

    pub fn shares_storage(&self, other: &Place) -> bool {
        Rc::ptr_eq(&self.storage, &other.storage)
    }

    /// The number of an element that has been written.
    #[inline(always)]
    pub fn word(&self, at: usize) -> Option<u64> {
        self.storage.elements.get(self.offset + at)?.get().map(|c| c.number() as u64)
    }

    #[inline(always)]
    pub fn set_counter(&self, i: i32) {
        self.storage.elements[0].set(Some(Const::Int32(i)));
    }

    fn index(&self, at: usize, span: Span) -> core::Expr {
        core::Expr { span, ..core::Expr::uint((self.offset + at) as u64) }
    }
}

impl<'p> Elaborator<'p, '_> {
    pub(super) fn allocate(&mut self, x: &'p Binder) -> Elaborated<Place> {
        let size = |e: &'p Expr| {
            let n = self.number(e)?;
            usize::try_from(n).map_err(|_| error(e.span, format!("this size is {n}")))
        };
        let sizes = x.sizes.iter().map(size).collect::<Elaborated<Vec<usize>>>()?;
        let length = product(&sizes);
        let has_name = x.ty.label.is_secret() && self.purpose != Purpose::Values;
        if x.ty.rank > 0 {
            self.budget.array(length.saturating_mul(if has_name { SECRET_ELEMENT } else { 1 }), x.span)?;
        }
        let too_long = |_| Refusal::new(Cause::Limit, x.span, "an array's length is limited to 2^32 - 1");
        let shape = Shape {
            base: x.ty.base,
            length: Some(u32::try_from(length).map_err(too_long)?).filter(|_| x.ty.rank > 0),
        };
        let name = has_name.then(|| self.declare(x.name, shape, x.ty.label, x.span));
        self.budget.spend(length.saturating_add(budget::VARIABLE), x.span)?;
        let storage = Storage {
            declared: (x.name, x.span),
            ty: x.ty,
            sizes,
            name,
            elements: vec![Cell::new(None); length],
        };
        Ok(Place { storage: Rc::new(storage), offset: 0, indexed: 0 })
    }

    #[inline(always)]
    pub(super) fn place(&mut self, e: &'p Expr) -> Elaborated<Place> {
        if let (1.., 0) = (e.shortcut.steps, e.ty.rank)
            && let Some((Place { storage, offset, .. }, at)) = self.scopes.element(e)
        {
            self.budget.count(usize::from(e.shortcut.steps) - 1);
            return Ok(Place { storage: storage.clone(), offset: offset + at, indexed: storage.sizes.len() });
        }
        let variable = match &e.form {
            ExprForm::Index(array, index) => return self.step(e.span, |this| this.indexed(array, index)),
            ExprForm::Var(_) => self.scopes.get(e.shortcut),
            _ => None,
        };
        variable.cloned().ok_or_else(|| error(e.span, "this is no variable"))
    }

    fn indexed(&mut self, array: &'p Expr, index: &'p Expr) -> Elaborated<Place> {
        let (array, n) = (self.place(array)?, self.number(index)?);
        self.budget.count(array.sizes().len() / budget::SCANNED);
        let size = array.sizes()[0];
        let n = usize::try_from(n)
            .ok()
            .filter(|&n| n < size)
            .ok_or_else(|| error(index.span, format!("this index is {n}, and the array's size is {size}")))?;
        let offset = array.offset.saturating_add(n.saturating_mul(product(&array.sizes()[1..])));
        Ok(Place { offset, indexed: array.indexed + 1, ..array })
    }

    #[inline(always)]
    pub(super) fn load(&mut self, place: &Place, at: usize, span: Span) -> Operand {
        let Storage { declared, ty, name, elements, .. } = &*place.storage;
        let value = elements[place.offset + at].get().unwrap_or_else(|| {
            self.trace.liberties.read_unwritten(declared.0, declared.1, span);
            Const::zero(ty.base)
        });
        match *name {
            None => Operand::Public(value, span),
            Some(x) if ty.rank == 0 => self.secret(*ty, false, span, || core::ExprForm::Var(x)),
            Some(x) => {
                self.secret(*ty, false, span, || core::ExprForm::Read(x, Box::new(place.index(at, span))))
            }
        }
    }

    #[inline(always)]
    pub(super) fn store(&mut self, place: &Place, at: usize, value: Operand, span: Span) {
        let Storage { ty, name, elements, .. } = &*place.storage;
        let value = self.converted(value, *ty);
        elements[place.offset + at].set(Some(value.known().unwrap_or(Const::zero(ty.base))));
        match *name {
            None => {}
            Some(x) if ty.rank == 0 => self.emit(span, || core::StmtForm::Assign(x, value.into_term())),
            Some(x) => self.emit(span, || core::StmtForm::Write(x, place.index(at, span), value.into_term())),
        }
    }

    /// Assigns to a variable that has no name, if the shortcut takes both sides. Says whether it did.
    #[inline(always)]
    pub(super) fn assign_quickly(&mut self, place: &Expr, e: &Expr) -> Option<()> {
        let is_plain =
            place.ty.label == Label::Public || self.purpose == Purpose::Values && self.ring.is_none();
        (is_plain && place.shortcut.steps > 0 && e.shortcut.steps > 0 && place.ty.base == e.ty.base)
            .then_some(())?;
        let ((variable, at), word) = (self.scopes.element(place)?, self.scopes.word(e)?);
        variable.storage.elements[variable.offset + at].set(Some(Const::wrapped(
            e.ty.base,
            Width::WORD,
            word,
        )));
        self.budget.count(usize::from(place.shortcut.steps) - 1 + usize::from(e.shortcut.steps));
        Some(())
    }

    /// The same value, as a term that is small to copy.
    pub(super) fn named(&mut self, name: Name, value: Operand, span: Span) -> Operand {
        let ty = value.ty();
        if ty.label == Label::Public {
            return value;
        }
        let x = self.declare(name, ty.base.scalar(), ty.label, span.prefix(1));
        self.emit(span, || core::StmtForm::Assign(x, value.into_term()));
        self.secret(ty, false, span, || core::ExprForm::Var(x))
    }
}
