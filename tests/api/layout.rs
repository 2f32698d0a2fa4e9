//! The table of rooms in docs/architecture.md is true, and the proof has the rules of the specification.

use std::path::{Path, PathBuf};

#[test]
fn both_languages_have_the_same_rooms_and_imports_go_one_way() {
    fn sources(path: &Path) -> Vec<PathBuf> {
        match path.read_dir() {
            Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
            Err(_) => {
                Vec::from_iter(Some(path.to_owned()).filter(|path| !path.to_string_lossy().contains("tests")))
            }
        }
    }
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let table = page.split("| room |").nth(1).unwrap().split("\n\n").next().unwrap();
    let rooms: Vec<&str> = table.lines().skip(2).map(|row| row.split('`').nth(1).unwrap()).collect();
    for language in ["ezpc", "zksc"] {
        let folder = root.join("src").join(language);
        let rooms: Vec<&str> = rooms
            .iter()
            .copied()
            .filter(|&room| language == "ezpc" || !["lower/", "equiv/"].contains(&room))
            .collect();
        assert_eq!(folder.read_dir().unwrap().count(), rooms.len() + 1);
        for (at, room) in rooms.iter().enumerate() {
            for file in sources(&folder.join(room)) {
                let text = std::fs::read_to_string(&file).unwrap();
                let is_top = file.parent() == Some(&folder) || file == folder.join(room).join("mod.rs");
                let imports: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("use ")).collect();
                for later in
                    rooms[at + 1..].iter().map(|room| room.trim_end_matches(['/']).trim_end_matches(".rs"))
                {
                    let paths = [format!("crate::{language}::{later}"), format!("super::{later}")];
                    let found = imports.iter().find(|path| {
                        paths[..1 + usize::from(is_top)].iter().any(|start| path.starts_with(start))
                    });
                    assert_eq!(found, None, "{}", file.display());
                }
            }
        }
    }
}

/// Draft 3's loops stand under Figures 4 and 11, and are not among the repaired rules.
#[test]
fn each_figure_of_the_proof_has_the_rules_of_the_specification() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec");
    let is_rule = |name: &&str| name.contains('_') && *name == name.to_uppercase();
    let (page, mut figures) = (std::fs::read_to_string(root.join("ezpc-rules.md")).unwrap(), 0);
    for section in page.split("\n## ") {
        let Some((_, figure)) = section.lines().next().unwrap().split_once("(Figure ") else { continue };
        let stated = section.lines().filter_map(|line| line.strip_prefix("### "));
        let stated: Vec<&str> =
            stated.filter(|name| !name.ends_with("FOR0") && !name.ends_with("FORI")).collect();
        let file = root.join(format!("proof/figures/Figure{:0>2}.v", figure.trim_end_matches(')')));
        let proof = std::fs::read_to_string(&file).unwrap();
        let constructors = proof.lines().filter_map(|line| line.strip_prefix("| ")?.split(' ').next());
        assert_eq!(constructors.filter(is_rule).collect::<Vec<_>>(), stated, "{}", file.display());
        figures += 1;
    }
    assert_eq!(figures, 11);
}
