//! Whether other sizes of types would make other variables share storage.

use std::collections::{HashMap, HashSet};

use adfor_analysis::{Activity, Analysis, Class, RoutineId, Storage};
use adfor_ir::{DefaultKinds, SymbolId, Type, for_each_call};

use super::Order;

/// A piece of COMMON, or a class of one routine's own.
type Area = (Option<RoutineId>, Class);

/// A variable in COMMON or EQUIVALENCE.
struct Member {
    routine: RoutineId,
    symbol: SymbolId,
    ty: Type,
    holds_floating: bool,
}

pub struct Sharing<'a> {
    analysis: &'a Analysis<'a>,
    order: Order,
    members: Vec<Member>,
    varied: HashSet<Area>,
    written: HashSet<Area>,
    /// The types of an actual and a dummy array of reals that are taken to differ in size.
    retyped: HashSet<(Type, Type)>,
}

fn area(storage: &Storage, routine: RoutineId, symbol: SymbolId) -> Area {
    let class = storage.class(routine, symbol);
    (storage.segment(class).is_none().then_some(routine), class)
}

/// The variables in which the routine's callees keep reals.
fn passed_as_floating(analysis: &Analysis, caller: RoutineId) -> HashSet<SymbolId> {
    let mut passed = HashSet::new();
    for_each_call(analysis.routine(caller), &mut |call, _| {
        let Some(callee) = analysis.calls.resolve(&call.callee) else { return };
        for (arg, param) in call.args.iter().zip(&analysis.routine(callee).signature.params) {
            if let (Some(place), Some(param)) = (arg.as_place(), *param)
                && analysis.holds_floating(callee, param)
            {
                passed.insert(place.symbol);
            }
        }
    });
    passed
}

impl<'a> Sharing<'a> {
    pub fn of(activity: &Activity<'a>, order: Order) -> Sharing<'a> {
        let analysis = activity.analysis;
        let (members, varied, written, retyped) = Default::default();
        let mut sharing = Sharing { analysis, order, members, varied, written, retyped };
        let mut varied_classes = HashMap::new();
        for invocation in activity.invocations() {
            let known =
                varied_classes.entry(invocation.frame.routine).or_insert_with(adfor_analysis::ClassSet::default);
            known.union_with(invocation.varied_at_exit());
            adfor_ir::walk_stmts(&invocation.routine.body, &mut |stmt| {
                _ = known.union_with(invocation.varied_before(stmt))
            });
        }
        for id in analysis.routine_ids() {
            let routine = analysis.routine(id);
            let passed = passed_as_floating(analysis, id);
            let in_common = routine.commons.iter().flat_map(|common| common.members.iter().copied());
            for symbol in in_common.chain(routine.equivalences.iter().flatten().map(|place| place.symbol)) {
                let own = area(&analysis.storage, id, symbol);
                if varied_classes.get(&id).is_some_and(|classes| classes.contains(own.1)) {
                    sharing.varied.insert(own);
                }
                if analysis.effects(id).writes.contains(own.1) {
                    sharing.written.insert(own);
                }
                let holds_floating = routine[symbol].ty.is_floating() || passed.contains(&symbol);
                sharing.members.push(Member { routine: id, symbol, ty: routine[symbol].ty, holds_floating });
            }
            if varied_classes.get(&id).is_some_and(|classes| !classes.is_empty()) {
                sharing.note_retyped_arrays(id);
            }
        }
        sharing
    }

    fn note_retyped_arrays(&mut self, caller: RoutineId) {
        let analysis = self.analysis;
        for_each_call(analysis.routine(caller), &mut |call, _| {
            let Some(callee) = analysis.calls.resolve(&call.callee).map(|id| analysis.routine(id)) else { return };
            for (arg, param) in call.args.iter().zip(&callee.signature.params) {
                let (Some(value), Some(param)) = (arg.as_value(), param.map(|id| &callee[id])) else { continue };
                let are_floating = value.ty.is_floating() && param.ty.is_floating();
                if are_floating && param.is_array() && value.ty.kind.number() != param.ty.kind.number() {
                    self.retyped.insert((value.ty, param.ty));
                }
            }
        });
    }

    pub fn differs(&self, other: DefaultKinds) -> bool {
        let changes_ratio = |&(a, b): &(Type, Type)| {
            a.bytes() * other.supposing(|| b.bytes()) != b.bytes() * other.supposing(|| a.bytes())
        };
        if self.retyped.iter().any(changes_ratio) {
            return true;
        }
        if self.members.is_empty() {
            return false;
        }
        let storage = self.analysis.storage_under(other);
        self.joins_areas(&storage) || self.moves_shadows(&storage, other)
    }

    /// Whether variables come to overlap that the derivative takes to be apart.
    fn joins_areas(&self, other: &Storage) -> bool {
        // Passive storage matters only to code that reads a variable later than the original does.
        let scope = |member: &Member| (self.order == Order::Kept).then_some(member.routine);
        let (mut first, mut first_in_scope) = (HashMap::new(), HashMap::new());
        self.members.iter().any(|member| {
            let [old, new] =
                [&self.analysis.storage, other].map(|storage| area(storage, member.routine, member.symbol));
            let joins = |earlier: Area, among: &HashSet<Area>| {
                earlier != old && (among.contains(&earlier) || among.contains(&old))
            };
            joins(*first.entry(new).or_insert(old), &self.varied)
                || joins(*first_in_scope.entry((scope(member), new)).or_insert(old), &self.written)
        })
    }

    /// Whether the reals of a varied area come to lie otherwise, measured in elements of the first of them.
    fn moves_shadows(&self, other: &Storage, kinds: DefaultKinds) -> bool {
        let assumed = &self.analysis.storage;
        let mut firsts: HashMap<Area, &Member> = HashMap::new();
        self.members.iter().filter(|member| member.holds_floating).any(|member| {
            let own = area(assumed, member.routine, member.symbol);
            if !self.varied.contains(&own) {
                return false;
            }
            let first = *firsts.entry(own).or_insert(member);
            let placement = |storage: &Storage, unit: i64| {
                let [view, origin] = [member, first].map(|one| storage.view(one.routine, one.symbol));
                let scaled = [view.offset.saturating_sub(origin.offset), view.bytes]
                    .map(|bytes| i128::from(bytes) * i128::from(unit));
                (view.class == origin.class, scaled)
            };
            placement(assumed, kinds.supposing(|| first.ty.bytes())) != placement(other, first.ty.bytes())
        })
    }
}
