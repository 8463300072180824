//! What the procedure of the output's module passes on in place of OPTIONAL arguments that are absent.

use std::collections::HashMap;

use adfor_ir::build::{allocate, element_count, inquiry};
use adfor_ir::*;

/// The statements that make `call` of `routine`. `copies` has the wrapper's symbol for each argument that it takes.
pub fn call_by_presence(wrapper: &mut Routine, routine: &Routine, copies: &[Option<SymbolId>], call: Call) -> Block {
    let params = &routine.signature.params;
    let positions = |test: &dyn Fn(&Symbol) -> bool| {
        Vec::from_iter((0..params.len()).filter(|&position| params[position].is_some_and(|id| test(&routine[id]))))
    };
    // The derivative arguments of a variable follow it.
    let optional = positions(&|symbol| symbol.attributes.is_optional_outside);
    let groups = optional.chunk_by(|_, &next| params[next].is_some_and(|id| routine[id].generated));
    let flags = positions(&|symbol| symbol.attributes.implied == Some(Implied::Presence));
    let mut choice = Choice { wrapper, routine, copies, stand_ins: HashMap::new() };
    choice.branches(call, &Vec::from_iter(groups.zip(flags)), &[])
}

struct Choice<'a> {
    wrapper: &'a mut Routine,
    routine: &'a Routine,
    copies: &'a [Option<SymbolId>],
    stand_ins: HashMap<usize, SymbolId>,
}

impl Choice<'_> {
    fn dummy(&self, position: usize) -> SymbolId {
        self.routine.signature.params[position].expect("it is no alternate return")
    }

    fn position(&self, dummy: SymbolId) -> Option<usize> {
        self.routine.signature.params.iter().position(|&param| param == Some(dummy))
    }

    /// Each group has the positions of an argument and its derivatives, and that of its flag.
    fn branches(&mut self, mut call: Call, groups: &[(&[usize], usize)], absent: &[usize]) -> Block {
        let Some((&(group, flag), rest)) = groups.split_first() else { return self.without(call, absent) };
        let given = self.wrapper.read(self.copies[group[0]].expect("the wrapper takes it"));
        let [with, without] = [(true, &[][..]), (false, group)].map(|(is_present, more)| {
            call.args[flag] = Arg::Value(Expr::logical(is_present));
            self.branches(call.clone(), rest, &[absent, more].concat())
        });
        vec![Stmt::if_else(Expr { ty: Type::LOGICAL, ..inquiry("present", vec![given]) }, with, without)]
    }

    fn without(&mut self, mut call: Call, absent: &[usize]) -> Block {
        let routine = self.routine;
        let is_leading = |symbol: &Symbol| symbol.generated && symbol.ty.is_integer();
        // A routine with leading dimensions has the number of directions first.
        let directions = call.args[0].clone();
        for &position in absent {
            let symbol = &routine[self.dummy(position)];
            if is_leading(symbol) {
                call.args[position] = directions.clone();
            }
            let extents = symbol.dims.iter().filter_map(Dim::implied_extent);
            let own =
                extents.filter(|&id| symbol.attributes.assumed_rank > 0 && routine[id].attributes.implied.is_some());
            own.filter_map(|id| self.position(id)).for_each(|extent| call.args[extent] = Arg::Value(Expr::int(0)));
        }
        let mut out = Block::new();
        for &position in absent {
            let symbol = &routine[self.dummy(position)];
            if is_leading(symbol) {
                continue;
            }
            let stand_in = *self.stand_ins.entry(position).or_insert_with(|| {
                let length = symbol.length.as_ref().map(|_| Length::Given(Box::new(Expr::int(1))));
                let local = Symbol { length, ..Symbol::local(format!("no_{}", symbol.name), symbol.ty) };
                self.wrapper.add(if symbol.is_array() { local.with_deferred_shape(1) } else { local })
            });
            if symbol.is_array() {
                out.push(allocate(stand_in, vec![Dim::up_to(self.size(symbol, &call))]));
            }
            out.extend(symbol.ty.is_floating().then(|| Stmt::assign(stand_in, Expr::int(0))));
            call.args[position] = Arg::Value(self.wrapper.read(stand_in));
        }
        out.push(Stmt::call(call));
        out
    }

    /// The number of elements that the routine declares, in this call.
    fn size(&self, array: &Symbol, call: &Call) -> Expr {
        let closed = |dim: &Dim| if dim.upper.is_some() { dim.clone() } else { Dim::up_to(Expr::int(1)) };
        let mut count = element_count(self.routine, &Vec::from_iter(array.dims.iter().map(closed)));
        self.in_wrapper(&mut count, call);
        count
    }

    fn in_wrapper(&self, expr: &mut Expr, call: &Call) {
        let given = expr.as_place().and_then(|place| call.args[self.position(place.symbol)?].as_value().cloned());
        match self.routine.integer_value(expr).map(Expr::int).or(given) {
            Some(known) => *expr = known,
            None => expr.children_mut(&mut |part| self.in_wrapper(part, call)),
        }
    }
}
