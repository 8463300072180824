//! A DO loop: runs one iteration with a symbolic number, and sums up what all of them write.

use std::collections::HashMap;

use adfor_ir::{Stmt, StmtKind};

use super::places::Scope;
use super::poly::{Atom, Poly};
use super::region::Written;
use super::state::State;
use super::walk::{Jumps, Loop, Walker};

/// Whether an atom is `first` or came after it.
pub fn arises_from(first: &Atom, atom: &Atom) -> bool {
    matches!(atom, Atom::Unknown(_)) && atom >= first
}

impl Walker<'_> {
    /// Returns the state after the last iteration, and the atom that numbers the iterations from 0.
    pub fn do_loop(&mut self, scope: &Scope, stmt: &Stmt, mut state: State, jumps: &mut Jumps) -> (State, Atom) {
        let StmtKind::Do(do_loop) = &stmt.kind else { unreachable!("the caller has matched a DO loop") };
        let control = &do_loop.control;
        let [start, end] = [&control.start, &control.end].map(|bound| self.value(scope, bound, &mut state));
        let step = control.step.as_ref().map_or(1.into(), |step| self.value(scope, step, &mut state));
        let is_integer = scope.routine[control.variable].ty.is_integer();
        let count = if is_integer { (&(&end - &start) + &step).quotient(step.clone()) } else { self.unknown().into() };
        self.store(scope, &control.variable.into(), None, &mut state);
        // An integer that got its atom inside the loop would seem to vary.
        let effects = self.analysis.deep_effects(scope.id, &do_loop.body);
        for id in
            scope.routine.symbol_ids().filter(|&id| scope.routine[id].ty.is_integer() && !scope.routine[id].is_array())
        {
            if effects.reads.contains(self.analysis.storage.class(scope.id, id))
                && !state.integers.contains_key(&self.slot_of(scope, id))
            {
                self.value(scope, &scope.routine.read(id), &mut state);
            }
        }

        let counter = self.unknown();
        let varies = |atom: &Atom| arises_from(&counter, atom);
        let number = Poly::from(counter.clone());
        let before = state.integers.clone();
        self.forget(scope, &effects, &mut state);
        let Some(facts) = state.facts.with([&count.plus(-1), &number, &(&count - &number).plus(-1)]) else {
            return (state, counter);
        };
        let mut head = State { facts, ..state.clone() };
        let mut carried = Vec::new();
        for (slot, (bytes, initial)) in before.into_iter().filter(|(slot, _)| !state.integers.contains_key(slot)) {
            let atom = self.unknown();
            head.integers.insert(slot, (bytes.clone(), atom.clone().into()));
            carried.push((slot, bytes, initial, atom));
        }
        if let Some(bytes) = self.element(scope, &control.variable.into(), &mut head).filter(|_| is_integer) {
            head.integers.insert(self.slot_of(scope, control.variable), (bytes, &start + &(&step * &number)));
        }
        let noted = self.accesses.len();
        self.loops.push(Loop { counter: counter.clone(), trips: Some(count.clone()), is_in_callee: scope.call > 0 });
        let tail = self.block(scope, &do_loop.body, Some(head), jumps);
        self.loops.pop();
        let Some(tail) = tail else { return (state, counter) };

        // An integer that grows by the same amount in each iteration is a polynomial too.
        let done = if state.facts.proves(&count) { count.clone() } else { count.clone().larger(0.into()) };
        let mut inductions = HashMap::new();
        for (slot, bytes, initial, atom) in carried {
            let Some((_, last)) = tail.integers.get(&slot).filter(|(known, _)| *known == bytes) else { continue };
            let growth = last - &atom.clone().into();
            let last = &initial + &(&growth * &done);
            if !growth.mentions(&mut |atom| varies(atom)) && last.is_small() {
                inductions.insert(atom, &initial + &(&growth * &number));
                state.integers.insert(slot, (bytes, last));
            }
        }
        let solved = |poly: &Poly| match inductions.is_empty() {
            true => poly.clone(),
            false => poly.substitute(&|atom| inductions.get(atom).cloned()),
        };
        let new_regions = |class, known: Option<&Written>| -> Vec<_> {
            let regions = tail.written.get(&class).into_iter().flat_map(|written| &written.0);
            regions
                .filter(|region| known.is_none_or(|known| !known.0.contains(region)))
                .map(|new| new.map(&solved))
                .collect()
        };

        for mut access in self.accesses.split_off(noted) {
            (access.bytes, access.facts) = (access.bytes.map(&solved), access.facts.map(&solved));
            let offsets = access.element.iter_mut().flat_map(|element| &mut element.offsets);
            let trips = access.loops.iter_mut().filter_map(|own| own.trips.as_mut());
            offsets.chain(trips).for_each(|poly| *poly = solved(poly));
            if !self.notes_all {
                access.earlier.0.iter_mut().for_each(|region| *region = region.map(&solved));
                let regions = new_regions(access.class, state.written.get(&access.class));
                let earlier = regions.iter().filter_map(|new| new.swept(&counter, &number, &varies, &access.facts));
                access.earlier.0.extend(earlier);
            }
            if !access.earlier.covers(&access.bytes, &access.facts) {
                self.accesses.push(access);
            }
        }
        for &class in tail.written.keys() {
            for region in new_regions(class, state.written.get(&class)) {
                if let Some(all) = region.swept(&counter, &count, &varies, &state.facts) {
                    state.written.entry(class).or_default().insert(all, &state.facts);
                }
            }
        }
        (state, counter)
    }
}
