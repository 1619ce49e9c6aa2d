//! The messages of CP-Profiler's protocol, as bytes.
//!
//! Each follows its length, which is in the sender's byte order. All other numbers are big-endian.

use crate::search::NodeKind;

/// The longest message that is read.
pub(super) const LONGEST: usize = 64 << 20;
const VERSION: i32 = 3;

/// A kind's code is its position here.
pub(super) const KINDS: [NodeKind; 4] = [
    NodeKind::Solution,
    NodeKind::Failed,
    NodeKind::Choice,
    NodeKind::Skipped,
];

/// What a solver calls a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Id {
    pub number: i32,
    pub restart: i32,
    pub thread: i32,
}

impl Id {
    /// The node of a search that numbers all of them in one row.
    pub fn of(number: u32) -> Self {
        Self {
            number: (number & i32::MAX as u32) as i32,
            restart: 0,
            thread: 0,
        }
    }
}

/// Where a node belongs, and what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header {
    pub id: Id,
    /// With the alternative of it that this node is.
    pub parent: Option<(Id, u16)>,
    pub children: u16,
    pub kind: NodeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    Node(Header),
    Done,
    Start,
    Restart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Message<'a> {
    pub topic: Topic,
    pub label: &'a [u8],
    pub nogood: &'a [u8],
    pub info: &'a [u8],
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], String> {
    let (taken, rest) = bytes.split_first_chunk().ok_or("it ends within a field")?;
    *bytes = rest;
    Ok(*taken)
}

fn number(bytes: &mut &[u8]) -> Result<i32, String> {
    take(bytes).map(i32::from_be_bytes)
}

fn header(bytes: &mut &[u8]) -> Result<Header, String> {
    let mut id = || {
        Ok::<_, String>(Id {
            number: number(bytes)?,
            restart: number(bytes)?,
            thread: number(bytes)?,
        })
    };
    let (id, parent, alternative, children) = (id()?, id()?, number(bytes)?, number(bytes)?);
    let [status] = take(bytes)?;
    let small = |number: i32, what: &str| {
        u16::try_from(number)
            .map_err(|_| format!("its {what} is {number}, and not within 0..65535"))
    };
    Ok(Header {
        id,
        parent: match parent.number {
            ..0 => None,
            _ => Some((parent, small(alternative, "alternative")?)),
        },
        children: small(children, "number of children")?,
        kind: *(KINDS.get(usize::from(status)))
            .ok_or_else(|| format!("{status} is no status of a node"))?,
    })
}

impl<'a> Message<'a> {
    pub fn bare(topic: Topic) -> Self {
        Self {
            topic,
            label: &[],
            nogood: &[],
            info: &[],
        }
    }

    /// Reads what follows a length, or says what is wrong with it.
    pub fn read(mut bytes: &'a [u8]) -> Result<Self, String> {
        let mut message = Self::bare(match take(&mut bytes)? {
            [0] => Topic::Node(header(&mut bytes)?),
            [1] => Topic::Done,
            [2] => Topic::Start,
            [3] => Topic::Restart,
            [other] => return Err(format!("{other} is no type of message")),
        });
        while let Some(&tag) = bytes.split_off_first() {
            let (length, field) = match tag {
                0 => (number(&mut bytes)?, &mut message.label),
                1 => (number(&mut bytes)?, &mut message.nogood),
                2 => (number(&mut bytes)?, &mut message.info),
                3 => {
                    number(&mut bytes)?;
                    continue;
                }
                _ => return Err(format!("{tag} is no tag of a field")),
            };
            let text = usize::try_from(length)
                .ok()
                .and_then(|it| bytes.split_off(..it));
            *field = text.ok_or("a text is longer than the message")?;
        }
        Ok(message)
    }

    /// Adds it to `bytes`, after its length.
    pub fn write(&self, bytes: &mut Vec<u8>) {
        let start = bytes.len();
        bytes.extend([0; 4]);
        match self.topic {
            Topic::Node(header) => {
                let (id, none) = (
                    header.id,
                    Id {
                        number: -1,
                        ..header.id
                    },
                );
                let (parent, alternative) =
                    header.parent.map_or((none, -1), |it| (it.0, it.1.into()));
                let ids = [id, parent].map(|it| [it.number, it.restart, it.thread]);
                let numbers = ids
                    .into_iter()
                    .flatten()
                    .chain([alternative, header.children.into()]);
                bytes.push(0);
                bytes.extend(numbers.flat_map(i32::to_be_bytes));
                bytes.push(KINDS.iter().take_while(|&&it| it != header.kind).count() as u8);
            }
            Topic::Done => bytes.push(1),
            Topic::Start => bytes.extend([2, 3].into_iter().chain(VERSION.to_be_bytes())),
            Topic::Restart => bytes.push(3),
        }
        for (tag, text) in (0..).zip([self.label, self.nogood, self.info]) {
            if !text.is_empty() {
                bytes.push(tag);
                bytes.extend((text.len() as u32).to_be_bytes());
                bytes.extend(text);
            }
        }
        let length = (bytes.len() - start - 4) as u32;
        bytes[start..start + 4].copy_from_slice(&length.to_ne_bytes());
    }
}

/// Cuts a stream into messages.
#[derive(Default)]
pub(super) struct Frames {
    buffer: Vec<u8>,
    used: usize,
    /// It is known from the first length, which is small.
    is_big_endian: Option<bool>,
    /// How many messages have been begun.
    pub count: u64,
}

impl Frames {
    pub fn add(&mut self, bytes: &[u8]) {
        self.buffer.drain(..std::mem::take(&mut self.used));
        self.buffer.extend(bytes);
    }

    /// Whether a message has arrived only in part.
    pub fn has_rest(&self) -> bool {
        self.used < self.buffer.len()
    }

    /// The next message, if all of it is there.
    pub fn next_message(&mut self) -> Result<Option<Message<'_>>, String> {
        let Some((&length, rest)) = self.buffer[self.used..].split_first_chunk() else {
            return Ok(None);
        };
        let (big, little) = (u32::from_be_bytes(length), u32::from_le_bytes(length));
        let is_big_endian = *self.is_big_endian.get_or_insert(big < little);
        let length = if is_big_endian { big } else { little } as usize;
        if length > LONGEST {
            self.count += 1;
            return Err(format!("it claims {length} bytes, and the limit is 64 MiB"));
        }
        let Some(bytes) = rest.get(..length) else {
            return Ok(None);
        };
        (self.used, self.count) = (self.used + 4 + length, self.count + 1);
        Message::read(bytes).map(Some)
    }
}
