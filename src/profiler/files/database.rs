//! The tables in which CP-Profiler saves an execution.

use rustc_hash::FxHashMap;

use super::Row;
use super::sqlite::{Database, Value};
use crate::profiler::protocol::{Header, Id, KINDS};

/// The nodes as far as they can be read, and what is wrong with the rest.
pub(super) fn read(bytes: &[u8]) -> (Vec<Row>, Option<String>) {
    let mut rows = Vec::new();
    let flaw = read_tables(bytes, &mut rows).err();
    (depth_first(rows), flaw.map(str::to_owned))
}

fn text(value: Option<&Value>) -> Vec<u8> {
    match value {
        Some(Value::Text(text)) => text.to_vec(),
        _ => Vec::new(),
    }
}

fn read_tables(bytes: &[u8], rows: &mut Vec<Row>) -> Result<(), &'static str> {
    use Value::Integer;
    const RANGE: &str = "a node's number, alternative or children are out of range";
    let database = Database::new(bytes)?;
    let id = |number: i64| {
        i32::try_from(number)
            .ok()
            .filter(|&it| it >= 0)
            .map(|it| Id::of(it as u32))
    };
    let has_nodes = database.table("Nodes", &mut |key, columns| {
        let &[
            _,
            Integer(parent),
            Integer(alternative),
            Integer(children),
            Integer(status),
            ..,
        ] = columns
        else {
            return Err("a row of `Nodes` lacks a number");
        };
        let small = |number: i64| u16::try_from(number).map_err(|_| RANGE);
        // Any other status is that of a node which search has not come to.
        if let Some(&kind) = usize::try_from(status).ok().and_then(|it| KINDS.get(it)) {
            let parent = id(parent).map(|parent| small(alternative).map(|it| (parent, it)));
            rows.push(Row {
                header: Header {
                    id: id(key).ok_or(RANGE)?,
                    parent: parent.transpose()?,
                    children: small(children)?,
                    kind,
                },
                label: text(columns.get(5)),
                nogood: Vec::new(),
                info: Vec::new(),
                is_bookmarked: false,
            });
        }
        Ok(())
    })?;
    if !has_nodes {
        return Err("it has no table `Nodes`");
    }
    for table in ["Nogoods", "Info", "Bookmarks"] {
        database.table(table, &mut |key, columns| {
            if let Ok(at) = rows.binary_search_by_key(&key, |it| it.header.id.number.into()) {
                match table {
                    "Nogoods" => rows[at].nogood = text(columns.get(1)),
                    "Info" => rows[at].info = text(columns.get(1)),
                    _ => rows[at].is_bookmarked = true,
                }
            }
            Ok(())
        })?;
    }
    // The info of a failure names nogoods by the solver's numbers, and the file has only its own.
    (rows.iter_mut().filter(|it| !it.nogood.is_empty())).for_each(|it| it.info.clear());
    Ok(())
}

/// The order in which one thread would have come to the nodes. Those below no root come last.
fn depth_first(rows: Vec<Row>) -> Vec<Row> {
    let mut children = FxHashMap::<Option<Id>, Vec<Row>>::default();
    for row in rows {
        children
            .entry(row.header.parent.map(|it| it.0))
            .or_default()
            .push(row);
    }
    let (mut ordered, mut stack, mut parent) = (Vec::new(), Vec::new(), None);
    loop {
        let mut below = children.remove(&parent).unwrap_or_default();
        below.sort_by_key(|it| it.header.parent.map(|it| it.1));
        stack.extend(below.into_iter().rev());
        let Some(row) = stack.pop() else { break };
        parent = Some(row.header.id);
        ordered.push(row);
    }
    ordered.extend(children.into_values().flatten());
    ordered
}
