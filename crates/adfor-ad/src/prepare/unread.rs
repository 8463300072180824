//! Routines that adfor cannot read, but that the output may call as they are, since they share no variable with the code
//! that it does read. All that is known of them is the words in their text.

use std::collections::{HashMap, HashSet};

use adfor_ir::{Common, FaultyUnit, Name, Program, QUALIFIER, Routine, external_names, for_each_call};

fn words(text: &[u8]) -> impl Iterator<Item = Name> {
    let words = text.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_' && byte != b'$');
    words.filter(|word| !word.is_empty()).map(|word| String::from_utf8_lossy(word).to_lowercase().into())
}

/// `None` if its text is not all in one place.
pub fn words_of(source: &Program, unit: &FaultyUnit) -> Option<HashSet<Name>> {
    let extent = unit.extent?;
    let text = source.files.get(&extent.file)?.1.get(extent.start as usize..extent.end as usize)?;
    Some(words(text).collect())
}

/// The words of the statements that give a thing another name: renames, pointers, bindings and generic interfaces.
fn aliased_words(source: &Program) -> HashSet<Name> {
    let mut found = HashSet::new();
    for (_, text) in source.files.values() {
        let mut is_continued = false;
        for line in text.split(|&byte| byte == b'\n').filter_map(|line| line.split(|&byte| byte == b'!').next()) {
            let gives_name = line.windows(2).any(|pair| pair == b"=>")
                || words(line).take(2).any(|word| word == "procedure" || word == "final");
            let is_fixed_continuation = line.starts_with(b"     ") && line.get(5).is_some_and(|&mark| mark != b' ');
            if gives_name || is_continued || is_fixed_continuation {
                found.extend(words(line));
                is_continued = line.trim_ascii_end().ends_with(b"&") || (is_continued && line.trim_ascii().is_empty());
            }
        }
    }
    found
}

fn name_in_source<'a>(name: &'a Name, home: &'a Option<(Name, Name)>) -> &'a Name {
    home.as_ref().map_or(name, |(_, own)| own)
}

/// Whether all that `unit` may run is apart from the variables of the `reached` routines.
pub fn is_self_contained(source: &Program, unit: &FaultyUnit, reached: &[Routine]) -> bool {
    if !unit.linkage.is_callable() || unit.errors.iter().any(|error| error.code != "unsupported") {
        return false;
    }
    let mut readable = HashMap::<&Name, Vec<&Routine>>::new();
    for routine in &source.routines {
        for entry in routine.entry_points() {
            readable.entry(name_in_source(&entry.name, &routine.linkage.home)).or_default().push(routine);
            readable.entry(&entry.name).or_default().push(routine);
        }
    }
    let mut unread = HashMap::<&Name, Vec<&FaultyUnit>>::new();
    for (own, name) in source.faulty.iter().flat_map(|own| own.names.iter().map(move |name| (own, name))) {
        unread.entry(name_in_source(name, &own.linkage.home)).or_default().push(own);
        unread.entry(name).or_default().push(own);
    }

    let blocks: HashSet<&Name> = reached.iter().flat_map(|own| &own.commons).map(|common| &common.name).collect();
    let mut named = aliased_words(source);
    named.extend(unit.names.iter().cloned());
    let mut pending = Vec::from_iter(named.iter().cloned());
    while let Some(name) = pending.pop() {
        let mut more = Vec::new();
        for routine in readable.get(&name).into_iter().flatten() {
            let has_state = routine.symbols.iter().any(|symbol| symbol.saved) || !routine.data.is_empty();
            if routine.commons.iter().any(|common| blocks.contains(&common.name))
                || (has_state && reached.iter().any(|own| own.span == routine.span))
            {
                return false;
            }
            for_each_call(routine, &mut |call, _| more.extend(external_names(call).cloned()));
        }
        for own in unread.get(&name).into_iter().flatten() {
            let Some(words) = words_of(source, own) else { return false };
            more.extend(words);
        }
        pending.extend(more.into_iter().filter(|name| named.insert(name.clone())));
    }
    let is_named = |routine: &Routine, common: &Common| {
        let members = common.members.iter().flat_map(|&id| routine.overlaid_with(id)).map(|id| &routine[id]);
        let block = common.name.rsplit(QUALIFIER).next().filter(|name| !name.is_empty()).unwrap_or("common");
        // A pointer may have been aimed at a target before the call.
        named.contains(block)
            || members
                .into_iter()
                .any(|own| own.attributes.target || (common.owner.is_some() && named.contains(&own.name)))
    };
    !reached.iter().any(|routine| routine.commons.iter().any(|common| is_named(routine, common)))
}
