//! The shadows of COMMON and EQUIVALENCE. Each piece of a block has a shadow block of its own.

use adfor_analysis::{Class, finer_element, last_bound_is_one};
use adfor_ir::{Block, Common, Diagnostic, Dim, Directive, Expr, Place, Role, Span, Symbol, SymbolId, Type};
use indexmap::IndexMap;

use super::{Shadow, Shadows};
use crate::draft::Draft;

impl Shadows<'_> {
    /// Zeroes the derivatives of a piece of COMMON, which the routine need not declare.
    pub fn zero_segment(&mut self, draft: &mut Draft, class: Class) -> Block {
        let zeroing = self.zero_own_segment(draft, class);
        let has_copies = self.version.analysis().storage.segment(class).is_some_and(|segment| segment.threadprivate);
        if has_copies { vec![crate::openmp::plain(Directive::Parallel, zeroing)] } else { zeroing }
    }

    fn zero_own_segment(&mut self, draft: &mut Draft, class: Class) -> Block {
        let storage = &self.version.analysis().storage;
        // Nothing reads an entry of the tape that it has not written.
        if storage.segment(class).is_some_and(|segment| segment.block == crate::tape::BLOCK) {
            return Block::new();
        }
        let fills = |&id: &SymbolId| {
            let view = storage.view(self.version.frame.routine, id);
            view.class == class && view.bytes == view.class_bytes && self.version.routine[id].ty.is_floating()
        };
        if let Some(variable) =
            self.version.routine.commons.iter().flat_map(|common| &common.members).copied().find(fills)
        {
            return self.zero(draft, &variable.into());
        }
        let (pattern, shadow) = self.whole(draft, class);
        self.zero_with(draft, &shadow, &pattern.into())
    }

    /// A variable shaped like the whole class, which is not used itself, and its shadow.
    pub fn whole(&mut self, draft: &mut Draft, class: Class) -> (SymbolId, Shadow) {
        if let Some(whole) = self.wholes.get(&class) {
            return whole.clone();
        }
        let (routine, storage) = (self.version.routine, &self.version.analysis().storage);
        let (name, element, bytes) = match storage.segment(class) {
            Some(segment) => (segment.member.clone(), segment.element, segment.bytes()),
            None => {
                let view = |id| storage.view(self.version.frame.routine, id);
                let members: Vec<SymbolId> = routine.symbol_ids().filter(|&id| view(id).class == class).collect();
                let element = members.iter().map(|&id| routine[id].ty).reduce(finer_element);
                (routine[members[0]].name.clone(), element.expect("a class has members"), view(members[0]).class_bytes)
            }
        };
        let dims = vec![Dim::up_to(Expr::int((bytes + element.bytes() - 1) / element.bytes()))];
        let pattern = draft.routine.add(Symbol::local(draft.names.join(&[&name, "all"]), element).with_dims(dims));
        let leading = self.fixed_leading(draft);
        let shadow = self.declare(draft, pattern, leading, Role::Variable);
        self.put_in_common(draft, class, &shadow);
        self.wholes.insert(class, (pattern, shadow.clone()));
        (pattern, shadow)
    }

    fn put_in_common(&self, draft: &mut Draft, class: Class, shadow: &Shadow) {
        let Some(segment) = self.version.analysis().storage.segment(class) else { return };
        for (component, &object) in shadow.objects.iter().enumerate() {
            let mut blocks = self.layout.blocks.borrow_mut();
            let name = blocks.entry((class, component)).or_insert_with(|| {
                let letter = self.layout.prefixes[component].trim_end_matches('$');
                // The blocks of saved variables carry the job's name already.
                let block = segment.block.strip_prefix(draft.names.join(&[draft.names.job(), ""]).as_str());
                let parts = [&self.layout.stem, block.unwrap_or(&segment.block), &segment.member, letter];
                draft.names.global(&parts[..if component == 0 { 3 } else { 4 }])
            });
            let block = Common { name: name.clone(), members: vec![object], saved: false, span: Span::NONE };
            draft.routine.commons.push(block);
            draft.routine[object].threadprivate = segment.threadprivate;
        }
    }

    /// Lays the shadow of a variable in COMMON or EQUIVALENCE where it belongs.
    fn place(&mut self, draft: &mut Draft, variable: SymbolId, companions: &[SymbolId]) {
        let storage = &self.version.analysis().storage;
        let (view, shadow) = (storage.view(self.version.frame.routine, variable), self.table[&variable].clone());
        let Symbol { name, ty, dims, span, generated, .. } = draft.routine[variable].clone();
        let first = companions.iter().map(|&id| draft.routine[id].ty).find(|ty| ty.is_floating()).unwrap_or(ty);
        self.layout.check_same_category(ty, first, &name, span);
        if let Some(segment) = storage.segment(view.class) {
            let was_complex = *self.layout.complex_blocks.borrow_mut().entry(view.class).or_insert(first.is_complex());
            let earlier = if was_complex { ty.with_category(adfor_ir::Category::Complex) } else { Type::REAL };
            self.layout.check_same_category(ty, earlier, &name, span);
            if segment.open_ended
                && !generated
                && last_bound_is_one(&draft.routine, variable)
                && view.offset + view.bytes >= view.class_bytes
            {
                let cause = format!("the derivative of `{name}` has room for no more elements than are declared here");
                let remedy = "if the block is longer, also pass the file that declares its full length";
                self.layout.report(Diagnostic::warning("short-common", span, cause, remedy));
            }
        }
        if companions.len() == 1 && view.bytes == view.class_bytes && !self.wholes.contains_key(&view.class) {
            return self.put_in_common(draft, view.class, &shadow);
        }
        if storage.segment(view.class).is_some_and(|segment| segment.threadprivate) {
            let cause = format!("`{name}` is active, in a THREADPRIVATE block that routines lay out differently");
            self.layout.report(Diagnostic::error("openmp", span, cause, "declare the block alike everywhere"));
        }
        let (pattern, whole) = self.whole(draft, view.class);
        let element_bytes = draft.routine[pattern].ty.bytes();
        if view.offset % element_bytes != 0 {
            let cause = format!("`{name}` starts in the middle of an active variable that shares its storage");
            self.layout.report(Diagnostic::error("misaligned", span, cause, "align the two, or keep them apart"));
        }
        let first = shadow.first();
        let start = Place::element(variable, dims.iter().map(Dim::lower_bound));
        let position = Place::element(pattern, [Expr::int(view.offset / element_bytes + 1)]);
        for component in 0..shadow.objects.len() {
            let pair =
                [shadow.element(component, first.clone(), &start), whole.element(component, first.clone(), &position)];
            draft.routine.equivalences.push(pair.into());
        }
    }

    pub(super) fn place_overlapping(&mut self, draft: &mut Draft) {
        let mut classes: IndexMap<Class, Vec<SymbolId>> = IndexMap::new();
        for &variable in self.table.keys().filter(|&&variable| self.overlaps(variable)) {
            let class = self.version.analysis().storage.class(self.version.frame.routine, variable);
            classes.entry(class).or_default().push(variable);
        }
        for members in classes.values() {
            members.iter().for_each(|&variable| self.place(draft, variable, members));
        }
    }
}
