//! Loops in the split form. Their iterations add to the same adjoints, which keeps a compiler from
//! vectorising the way back, so those additions get loops of their own.

use adfor_analysis::ClassSet;
use adfor_ir::{Block, Expr, LoopControl, Stmt, SymbolId};

use super::Reverser;
use super::control::counted_loop;
use super::fragment::Fragment;
use crate::linear::{Grouping, Piece, pieces};
use crate::pieces::times;
use crate::split::{Additions, Chunks, Split, Stretches, VectorLoop, by_loop, merge_additions};

impl<'a> Reverser<'a> {
    /// The loop, if splitting pays and its iterations may pass their adjoints on in any order.
    pub(super) fn vector_loop<'s>(&self, stmt: &'s Stmt) -> Option<VectorLoop<'s>>
    where
        'a: 's,
    {
        let is_atomic = self.exposure.as_ref().is_some_and(|threads| self.adds_to_any(stmt, &threads.colliding));
        if !self.plan.options.splits || is_atomic {
            return None;
        }
        let mut source = VectorLoop::of(self.version, &self.around, stmt, true)?;
        source.is_final = !self.plan.options.is_differentiated;
        let pieces = pieces(self.version, source.body, Grouping::Nests);
        let runs = pieces.iter().filter(|piece| matches!(piece, Piece::Run(_))).count();
        (runs == 1 && self.iterations_commute(stmt)).then_some(source)
    }

    /// The loop with this body, which takes no tape and ends in its way back.
    pub(super) fn split_loop(&mut self, source: &VectorLoop, body: &[Stmt]) -> Option<Block> {
        let stretches = source.stretches(&mut self.draft);
        let chunks = Chunks::new(&mut self.draft, &stretches.interior);
        let (split, second) = self.parted(source, chunks, body)?;
        Some(stretches.join(split.finish(second), || body.to_vec()))
    }

    /// The loop both ways, with the bounds of `control`, if splitting pays. `strip` is a free integer.
    pub(super) fn split_do_loop(
        &mut self,
        stmt: &Stmt,
        control: &LoopControl,
        strip: SymbolId,
        written: &ClassSet,
    ) -> Option<Fragment> {
        let source = &self.vector_loop(stmt)?.with_control(control.clone());
        let outer = std::mem::replace(&mut self.grouping, Grouping::Nests);
        let body = &self.nested(source.body, written, Some(control.variable));
        self.grouping = outer;
        if body.backward.is_empty() {
            return None;
        }
        let mut needs = body.needs.clone();
        source.provisos().iter().for_each(|test| self.note_needs(test, &mut needs));
        if body.entries == 0 {
            let backward = self.split_loop(&source.again(), &body.backward)?;
            let forward = vec![source.plain(body.forward.clone())];
            return Some(Fragment { forward, backward, needs, ..Fragment::default() });
        }
        let Stretches { setup, before, interior, after } = source.stretches(&mut self.draft);
        let interior = self.recorded_in_chunks(source, &interior, body)?;
        let mut edge = |control| counted_loop(&mut self.draft, self.tape, control, strip, body.clone());
        let [before, after] = [before, after].map(|control| control.map(&mut edge));
        let has_edges = after.is_some();
        let mut whole = self.join(before.into_iter().chain([interior]).chain(after));
        whole.backward.splice(0..0, setup.iter().filter(|_| has_edges).cloned());
        whole.forward.splice(0..0, setup);
        Some(Fragment { needs, ..whole })
    }

    /// Each chunk is one group on the tape, which holds each recorded value for all its iterations in a row.
    fn recorded_in_chunks(&mut self, source: &VectorLoop, control: &LoopControl, body: &Fragment) -> Option<Fragment> {
        let (chunks, length, tape) = (Chunks::new(&mut self.draft, control), self.draft.integer("i$length"), self.tape);
        let (routine, count) = (&self.draft.routine, self.draft.routine.read(length));
        let in_rows = |block, depth| tape.in_rows(routine, block, depth, &chunks.position, &count);
        let (forward, backward) = (in_rows(&body.forward, 0)?, in_rows(&body.backward, body.entries)?);
        let (measure, entries) =
            (Stmt::assign(length, chunks.length.clone()), times(Expr::int(body.entries as i64), count));
        let opening = [measure.clone(), tape.reserve(routine, entries.clone())];
        let closing = tape.advance_by(routine, entries.clone());
        let reopening = [measure, tape.step_back(routine), tape.advance_by(routine, -entries)];

        let (mut back, second) = self.parted(&source.again(), chunks.clone().last_first(), &backward)?;
        back.first.splice(0..0, reopening);
        let mut forth = Split::new(&mut self.draft, source, chunks, source.in_interior(&forward), Block::new());
        forth.first.splice(0..0, opening);
        let (forward, backward) = (forth.finish(vec![closing]), back.finish(second));
        Some(Fragment { forward, backward, reserves: true, ..Fragment::default() })
    }

    /// Splits off the interior's way `back` what it adds to the adjoints of all that the loop only
    /// reads. Returns the loops for those additions too.
    fn parted(&mut self, source: &VectorLoop, chunks: Chunks, back: &[Stmt]) -> Option<(Split, Block)> {
        let (version, written) = (self.version, self.version.writes(source.body));
        let is_input = |&id: &SymbolId| !written.contains(version.class(id));
        let shadows = version.routine.symbol_ids().filter(is_input).filter_map(|id| self.shadows.peek(id));
        let sums: Vec<SymbolId> = shadows.map(|shadow| shadow.objects[0]).collect();
        let (mut back, mark) = (source.in_interior(back), self.draft.mark());
        merge_additions(&mut back, &sums, &mut self.draft);
        let split = Additions::take_from(&back, &sums, &mut self.draft)
            .map(|Additions { rest, taken }| Split::new(&mut self.draft, source, chunks, rest, taken));
        self.draft.release(mark);
        let split = split?;
        let bodies = by_loop(split.second(), &|id| split.varies(id));
        let loops = bodies.into_iter().map(|body| split.chunk_loop(body)).collect();
        Some((split, loops))
    }
}
