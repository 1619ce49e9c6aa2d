//! The arrangement of the panes as a session holds it. It does not depend on how `egui_tiles`
//! writes its own, nor on which panes a release has.

use egui_tiles::{Container, Linear, LinearDir, Tabs, Tile, TileId, Tiles, Tree};
use serde::{Deserialize, Serialize};

use super::dock::Pane;

pub const ID: &str = "panes";

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Arrangement {
    Pane(Pane),
    Closed(Box<Self>),
    /// The position of the active tab, and the tabs.
    Tabs(usize, Vec<Self>),
    /// Parts, each with its share of the room.
    Row(Vec<(f32, Self)>),
    Column(Vec<(f32, Self)>),
}

impl Arrangement {
    fn of(tiles: &Tiles<Pane>, id: TileId) -> Option<Self> {
        let parts = |children: &[TileId], share: &dyn Fn(TileId) -> f32| {
            let part = |&child: &TileId| Some((share(child), Self::of(tiles, child)?));
            children.iter().filter_map(part).collect::<Vec<_>>()
        };
        let shown = match tiles.get(id)? {
            Tile::Pane(pane) => Self::Pane(*pane),
            Tile::Container(Container::Tabs(tabs)) => {
                let active = tabs.children.iter().position(|&tab| tabs.is_active(tab));
                let children = tabs.children.iter().filter_map(|&tab| Self::of(tiles, tab));
                Self::Tabs(active.unwrap_or(0), children.collect())
            }
            Tile::Container(Container::Linear(linear)) => {
                let parts = parts(&linear.children, &|child| linear.shares[child]);
                match linear.dir {
                    LinearDir::Horizontal => Self::Row(parts),
                    LinearDir::Vertical => Self::Column(parts),
                }
            }
            Tile::Container(grid) => Self::Row(parts(&grid.children_vec(), &|_| 1.0)),
        };
        Some(if tiles.is_visible(id) {
            shown
        } else {
            Self::Closed(shown.into())
        })
    }

    /// Gives `None` if a pane is there twice, or a share makes no sense.
    pub fn build(&self, tiles: &mut Tiles<Pane>) -> Option<TileId> {
        let (direction, parts) = match self {
            Self::Pane(pane) => {
                return (tiles.find_pane(pane).is_none()).then(|| tiles.insert_pane(*pane));
            }
            Self::Closed(part) => {
                return part
                    .build(tiles)
                    .inspect(|&id| tiles.set_visible(id, false));
            }
            Self::Tabs(active, parts) => {
                let children = parts.iter().map(|part| part.build(tiles));
                let mut tabs = Tabs::new(children.collect::<Option<_>>()?);
                tabs.active = tabs.children.get(*active).copied();
                return Some(tiles.insert_container(tabs));
            }
            Self::Row(parts) => (LinearDir::Horizontal, parts),
            Self::Column(parts) => (LinearDir::Vertical, parts),
        };
        let mut linear = Linear::new(direction, Vec::new());
        for (share, part) in parts {
            let child = part.build(tiles).filter(|_| (0.0..1e6).contains(share))?;
            linear.add_child(child);
            linear.shares.set_share(child, *share);
        }
        Some(tiles.insert_container(linear))
    }

    /// A pane that it lacks becomes a tab beside the one that comes before it. Those of the profiler
    /// stay closed until they have something to show.
    pub fn tree(&self) -> Option<Tree<Pane>> {
        let mut tiles = Tiles::default();
        let root = self.build(&mut tiles)?;
        let mut previous = None;
        for pane in Pane::ALL {
            if tiles.find_pane(&pane).is_none() {
                let (group, new) = (tiles.parent_of(previous?)?, tiles.insert_pane(pane));
                tiles.set_visible(
                    new,
                    ![Pane::Analysis, Pane::Nogoods, Pane::Comparison].contains(&pane),
                );
                if let Tile::Container(group) = tiles.get_mut(group)? {
                    group.add_child(new);
                }
            }
            previous = tiles.find_pane(&pane);
        }
        Some(Tree::new(ID, root, tiles))
    }
}

pub fn write(tree: &Tree<Pane>) -> String {
    let arrangement = tree
        .root
        .and_then(|root| Arrangement::of(&tree.tiles, root));
    (arrangement.and_then(|it| ron::to_string(&it).ok())).unwrap_or_default()
}

pub fn read(text: &str) -> Option<Tree<Pane>> {
    ron::from_str::<Arrangement>(text).ok()?.tree()
}

#[test]
fn an_arrangement_comes_back_with_the_panes_that_it_lacks() {
    let start = "Row([(0.5,Tabs(1,[Pane(Source),Closed(Pane(Graph))";
    let tree = read(&format!(
        "{start}])),(2.0,Column([(1.0,Tabs(0,[Pane(Tree)]))]))])"
    ))
    .unwrap();
    assert!(
        Pane::ALL
            .iter()
            .all(|pane| tree.tiles.find_pane(pane).is_some())
    );
    let whole = write(&tree);
    assert!(whole.starts_with(start), "{whole}");
    assert_eq!(write(&read(&whole).unwrap()), whole);
    assert!(read("Tabs(0,[Pane(Tree),Pane(Tree)])").is_none());
    assert!(read("Row([(NaN,Pane(Tree))])").is_none());
}
