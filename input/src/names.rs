//! Matching the names that people type.

fn significant(name: &str) -> impl Iterator<Item = char> + '_ {
    name.chars().filter(|c| !matches!(c, ' ' | '_' | '-')).map(|c| c.to_ascii_lowercase())
}

/// Whether two names are equal but for letter case, spaces, hyphens and underscores.
pub fn same_name(a: &str, b: &str) -> bool {
    significant(a).eq(significant(b))
}

/// The candidate that `typed` most likely misspells.
pub fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed: String = significant(typed).take(80).collect();
    let allowed = (typed.len() / 3).max(1);
    candidates
        .into_iter()
        .filter_map(|candidate| {
            let plain: String = significant(candidate).collect();
            let distance = strsim::osa_distance(&typed, &plain);
            let abbreviates = typed.len() >= 3 && plain.starts_with(&typed);
            (distance <= allowed || abbreviates).then_some((distance, candidate))
        })
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, candidate)| candidate)
}

/// Help for an unknown name: a did-you-mean, or else the choices when they are few.
pub fn hint<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    if let Some(name) = closest(typed, candidates.iter().copied()) {
        return Some(format!("did you mean `{name}`?"));
    }
    let few = (1..=48).contains(&candidates.len());
    few.then(|| format!("the choices are: {}", candidates.join(", ")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_style_does_not_matter() {
        assert!(same_name("Operation enabled", "operation_enabled"));
        assert!(!same_name("operation", "operation_enabled"));
    }

    #[test]
    fn a_near_miss_is_suggested_and_a_far_one_lists_the_choices() {
        let keys = ["after", "within", "frame"];
        assert_eq!(hint("wihtin", keys).unwrap(), "did you mean `within`?");
        assert_eq!(hint("timeout", keys).unwrap(), "the choices are: after, within, frame");
    }
}
