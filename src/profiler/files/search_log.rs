//! CP-Profiler's search logs.
//!
//! A line has a node's number, how many children it has, and the number and label of each. Lines come
//! depth first. Nodes that were skipped or never visited are left out.

use super::Row;
use crate::profiler::protocol::{Header, Id};
use crate::search::NodeKind;

/// A line, with what follows its two numbers.
struct Line<'a> {
    number: &'a str,
    rest: &'a str,
    children: Vec<usize>,
}

/// The nodes as far as they can be read, and what is wrong with the rest.
pub(super) fn read(text: &str) -> (Vec<Row>, Option<String>) {
    let (mut rows, mut lines) = (Vec::<Row>::new(), Vec::<Line>::new());
    // The choices that have children to come.
    let mut open = Vec::<usize>::new();
    let mut flaw = None;
    for (place, line) in (1..).zip(text.lines()).filter(|it| !it.1.trim().is_empty()) {
        let mut words = line.splitn(3, ' ');
        let number = words.next().filter(|it| it.parse::<u32>().is_ok());
        let (Some(number), Some(Ok(children))) = (number, words.next().map(str::parse::<u16>))
        else {
            flaw = Some(format!(
                "line {place} does not start with a node's number and that of its children"
            ));
            break;
        };
        let (rest, at) = (words.next().unwrap_or_default(), rows.len());
        let parent = open.last().map(|&parent| {
            lines[parent].children.push(at);
            (
                Id::of(parent as u32),
                lines[parent].children.len() as u16 - 1,
            )
        });
        open.pop_if(|&mut it| lines[it].children.len() == usize::from(rows[it].header.children));
        open.extend((children > 0).then_some(at));
        let is_choice = children > 0 || rest == "stop";
        rows.push(Row {
            header: Header {
                id: Id::of(at as u32),
                parent,
                children,
                kind: if is_choice {
                    NodeKind::Choice
                } else {
                    NodeKind::Failed
                },
            },
            label: Vec::new(),
            nogood: Vec::new(),
            info: Vec::new(),
            is_bookmarked: false,
        });
        lines.push(Line {
            number,
            rest,
            children: Vec::new(),
        });
    }
    for (at, line) in lines.iter().enumerate() {
        let numbers = Vec::from_iter(line.children.iter().map(|&it| lines[it].number));
        match labels(line.rest, &numbers) {
            // The last label of a choice that lacks children would run on into theirs.
            Some(mut labels) => {
                let is_open = line.children.len() < rows[at].header.children.into();
                labels.truncate(labels.len().saturating_sub(is_open.into()));
                (line.children.iter().zip(labels))
                    .for_each(|(&child, label)| rows[child].label = label.into());
            }
            None => {
                _ = flaw.get_or_insert(format!(
                    "the lines after node {} are not its children",
                    line.number
                ))
            }
        }
    }
    (
        rows,
        flaw.or((!open.is_empty()).then(|| "it ends before all nodes are listed".into())),
    )
}

/// The label after each of `numbers`. A label may have blanks, and a number after an operator is its value.
fn labels(text: &str, numbers: &[&str]) -> Option<Vec<String>> {
    let mut labels = Vec::<Vec<&str>>::new();
    for word in text.split(' ').filter(|_| !numbers.is_empty()) {
        let wants_value = labels.last().is_some_and(|label| match label[..] {
            [] => true,
            [_, operator] => operator.chars().all(|it| "=!<>".contains(it)),
            _ => false,
        });
        match numbers.get(labels.len()) {
            Some(&next) if next == word && !wants_value => labels.push(Vec::new()),
            _ => labels.last_mut()?.push(word),
        }
    }
    (labels.len() == numbers.len()).then(|| labels.iter().map(|it| it.join(" ")).collect())
}
