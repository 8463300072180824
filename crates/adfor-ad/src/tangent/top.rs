//! The top derivative routine: its arguments, and what it does on entry and on return.

use crate::shadows::sole_use;
use crate::shadows::{for_each_listed, guard_sizes};
use adfor_analysis::Specialisation;
use adfor_analysis::{Class, ClassSet, Regions, dummies, has_extent};
use adfor_ir::build::{before_each_return, stop_if};
use adfor_ir::{BinaryOp, Block, Expr, Place, Routine, Stmt, SymbolId};

use super::Writer;
use crate::job::Width;
use crate::prepare::Target;
use crate::shadows::{Parameter, Shadow, Signature, Touched, touched_member};

impl Writer<'_> {
    pub(super) fn top(mut self, target: &Target) -> (Routine, Vec<Parameter>) {
        let (source, layout) = (self.specialisation.routine, &self.plan.layout);
        let directions = layout.directions_argument(&mut self.builder);
        let (mut counts, mut meanings) = (vec![directions], vec![Parameter::Directions]);
        let room = layout.room(&mut self.builder);
        let mut checks = vec![self.refuse_if(directions, BinaryOp::Gt, room, "--pmax or --width is")];
        if let (Some(degree), Some(room)) =
            (layout.degree_argument(&mut self.builder), layout.degree_room(&mut self.builder))
        {
            counts.push(degree);
            meanings.push(Parameter::Degree);
            checks.push(self.refuse_if(degree, BinaryOp::Gt, room, "--order is"));
        }

        let signature = Signature::of_top(source, &target.listed());
        let (mut derivatives, mut in_common, mut clearing) = (Vec::new(), Vec::new(), Block::new());
        for (position, variable) in signature.differentiated() {
            let (shadow, leading) = self.shadows.declare_arguments(&mut self.builder, variable, true);
            derivatives.push(shadow.objects.iter().copied().chain(leading).collect());
            checks.extend(leading.map(|leading| self.check_leading(leading, source[variable].is_array())));
            let is_lent = sole_use(self.specialisation, variable).inspect(|&(callee, dummy)| {
                clearing.extend(self.zero_lent(variable, &shadow, target, callee, dummy));
            });
            if (position.is_some() && !source[variable].is_indirect()) || is_lent.is_some() {
                self.shadows.adopt(variable, shadow)
            } else {
                in_common.push((variable, shadow))
            }
        }
        self.builder.routine.signature.params = signature.dummies(&counts, derivatives);
        let parameters = signature.parameters(meanings, layout, Some(Parameter::Leading));

        let mut body = self.block(&source.body);
        in_common
            .iter()
            .filter(|(variable, _)| source[*variable].is_plain_allocatable())
            .for_each(|(variable, _)| _ = self.shadows.of(&mut self.builder, *variable));
        let mut entry = self.shadows.allocate_globals(&mut self.builder, &|_| true);
        entry.append(&mut clearing);
        entry.extend(self.zero_constants(target));
        let [sizes, mut exit] = guard_sizes(&mut self.builder, self.specialisation, &target.dependents);
        entry.extend(sizes);
        let written = self.specialisation.writes(&source.body);
        for (variable, argument) in &in_common {
            let (class, is_independent) =
                (self.specialisation.class(*variable), target.independents.contains(variable));
            let touched = touched_member(self.specialisation, &mut self.builder, target, *variable);
            let Touched { setup, section: part } =
                touched.unwrap_or(Touched { setup: Block::new(), section: source.designated(*variable) });
            entry.extend(setup);
            if is_independent && self.specialisation.useful_on_entry().contains(class) {
                entry.extend(self.copy_member(*variable, &part, argument, true));
            }
            if target.dependents.contains(variable) && (written.contains(class) || !is_independent) {
                exit.extend(self.copy_member(*variable, &part, argument, false));
            }
        }
        before_each_return(&mut body, &exit);
        entry.splice(0..0, self.shadows.mirror_on_entry(&mut self.builder, target));
        entry.append(&mut body);
        (self.finish(checks, entry), parameters)
    }

    fn refuse_if(&mut self, argument: SymbolId, op: BinaryOp, limit: Expr, what: &str) -> Stmt {
        let routine = &self.builder.routine;
        let message = format!("{}: {} is", routine.name(), routine[argument].name);
        let items =
            vec![Expr::text(&message), routine.read(argument), Expr::text(&format!("but {what}")), limit.clone()];
        stop_if(routine.read(argument), op, limit, items)
    }

    fn check_leading(&mut self, leading: SymbolId, is_array: bool) -> Stmt {
        let directions = self.plan.layout.directions(&mut self.builder);
        if is_array && !matches!(self.plan.layout.width, Width::UpTo(_)) {
            self.refuse_if(leading, BinaryOp::Ne, directions, "--width is")
        } else {
            self.refuse_if(leading, BinaryOp::Lt, directions, "must be at least")
        }
    }

    /// All that the top reads on entry, other than the independents, is a constant.
    fn zero_constants(&mut self, target: &Target) -> Block {
        let (specialisation, analysis) = (self.specialisation, self.specialisation.analysis());
        let needed = specialisation.useful_on_entry();
        let is_seeded = |variable| target.independents.contains(&variable) || target.work.contains(&variable);
        let mut arguments: Vec<SymbolId> = dummies(specialisation.routine).flatten().collect();
        arguments.retain(|&id| {
            !is_seeded(id)
                && specialisation.routine[id].is_storage()
                && !specialisation.routine[id].is_indirect()
                && needed.contains(specialisation.class(id))
        });
        let mut segments = ClassSet::from_iter(
            needed
                .intersection(analysis.storage.globals())
                .iter()
                .filter(|&class| !analysis.storage.is_indirect(class)),
        );
        analysis.channel.into_iter().for_each(|channel| segments.set(channel, false));
        let has_copies = |class| analysis.storage.segment(class).is_some_and(|segment| segment.threadprivate);
        for view in target.independents.iter().map(|&variable| analysis.storage.view(target.top, variable)) {
            segments.set(
                view.class,
                segments.contains(view.class) && (view.bytes != view.class_bytes || has_copies(view.class)),
            );
        }
        let mut classes: ClassSet =
            segments.iter().chain(arguments.iter().map(|&id| specialisation.class(id))).collect();
        classes.remove_all(&analysis.effects(target.top).opaque_writes);
        classes.remove_all(&segments.iter().filter(|&class| has_copies(class)).collect());
        let regions = Regions::new(analysis, target.top, &classes);

        let mut out = Block::new();
        for variable in arguments {
            let class = specialisation.class(variable);
            if !has_extent(specialisation.routine, variable, &target.sized) && target.dependents.contains(&variable) {
                // The elements that are written get a derivative; the others must not be read.
                if !regions.writes_before_reading(class) && !target.written_first.contains(&variable) {
                    self.shadows.require_extent(&self.builder, variable, "to zero its derivative, which may be read");
                }
            } else if self.shadows.require_extent(&self.builder, variable, "to hold its derivative") {
                out.extend(self.unless_overwritten(class, target, &regions, |this| {
                    this.shadows.zero(&mut this.builder, &variable.into())
                }));
            }
        }
        for class in segments.iter() {
            out.extend(self.unless_overwritten(class, target, &regions, |this| {
                this.shadows.zero_segment(&mut this.builder, class)
            }));
        }
        if !out.is_empty() {
            out.insert(0, Stmt::comment("On entry, everything but the independents is constant."));
        }
        out
    }

    /// Zeroes the derivative argument of a dependent component, unless the callee that gets it is sure to fill it.
    fn zero_lent(
        &mut self,
        variable: SymbolId,
        argument: &Shadow,
        target: &Target,
        callee: Specialisation,
        dummy: SymbolId,
    ) -> Block {
        let (layout, class) = (&self.plan.layout, callee.class(dummy));
        let regions = Regions::new(callee.analysis(), callee.frame.routine, &ClassSet::from_iter([class]));
        let is_called = self
            .specialisation
            .routine
            .body
            .first()
            .and_then(|stmt| self.specialisation.callee(stmt))
            .is_some_and(|first| first.id == callee.id);
        if target.independents.contains(&variable)
            || (is_called && regions.writes_before_reading(class) && regions.fills(dummy).is_some())
        {
            return Block::new();
        }
        let (zero, place) = (
            adfor_ir::build::number(0.0, self.builder.routine[variable].ty),
            self.builder.routine.designated(variable),
        );
        for_each_listed(&mut self.builder, variable, &place, &mut |builder, _, listed| {
            let stores = (0..argument.objects.len())
                .map(|component| {
                    Stmt::assign(argument.element(component, layout.entry(builder), &listed), zero.clone())
                })
                .collect();
            layout.for_each_entry(builder, stores)
        })
    }

    /// Runs `zero` only if a derivative that the class has on entry may be read or returned.
    fn unless_overwritten(
        &mut self,
        class: Class,
        target: &Target,
        regions: &Regions,
        zero: impl FnOnce(&mut Self) -> Block,
    ) -> Block {
        let dependents = target.dependents.iter().filter(|&&variable| self.specialisation.class(variable) == class);
        let sizes: Option<Vec<&[SymbolId]>> = dependents.map(|&variable| regions.fills(variable)).collect();
        let Some(sizes) = sizes.filter(|_| regions.writes_before_reading(class)) else { return zero(self) };
        let is_negative = |size| Expr::binary(BinaryOp::Lt, self.builder.routine.read(size), Expr::int(0));
        let condition = sizes.concat().into_iter().map(is_negative).reduce(|a, b| Expr::binary(BinaryOp::Or, a, b));
        condition.map(|condition| Stmt::when(condition, zero(self))).into_iter().collect()
    }

    /// Copies the derivatives of a COMMON member, or of a section of it, from its arguments, or to them.
    fn copy_member(&mut self, variable: SymbolId, part: &Place, argument: &Shadow, inwards: bool) -> Block {
        let (layout, shadows) = (&self.plan.layout, &mut self.shadows);
        for_each_listed(&mut self.builder, variable, part, &mut |builder, element, listed| {
            let copies = (0..argument.objects.len()).map(|component| {
                let (own, argument) = (
                    shadows.element(builder, component, &element),
                    argument.element(component, layout.entry(builder), &listed),
                );
                let (to, from) = if inwards { (own, argument) } else { (argument, own) };
                Stmt::assign(to, builder.routine.read(from))
            });
            let copies = copies.collect();
            layout.for_each_entry(builder, copies)
        })
    }
}
