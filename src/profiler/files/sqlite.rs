//! Reading whole tables of an SQLite file, which is all that CP-Profiler's databases need.
//!
//! The crates that do this either compile SQLite's C or cannot follow overflow pages.

type Flaw = &'static str;

/// Takes the key and the columns of a row.
type RowReader<'r> = dyn FnMut(i64, &[Value]) -> Result<(), Flaw> + 'r;

const OUT_OF_PAGE: Flaw = "a page refers beyond its end";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value<'a> {
    Integer(i64),
    Text(&'a [u8]),
    /// A null or a float.
    Other,
}

pub(super) struct Database<'a> {
    bytes: &'a [u8],
    page_size: usize,
    usable: usize,
}

fn big_endian(bytes: &[u8], at: usize, length: usize) -> Result<usize, Flaw> {
    let bytes = bytes.get(at..at + length).ok_or(OUT_OF_PAGE)?;
    Ok(bytes
        .iter()
        .fold(0, |sum, &byte| sum << 8 | usize::from(byte)))
}

fn varint(bytes: &mut &[u8]) -> Result<u64, Flaw> {
    let mut number = 0;
    for _ in 0..8 {
        let &byte = bytes.split_off_first().ok_or(OUT_OF_PAGE)?;
        number = number << 7 | u64::from(byte & 127);
        if byte < 128 {
            return Ok(number);
        }
    }
    Ok(number << 8 | u64::from(*bytes.split_off_first().ok_or(OUT_OF_PAGE)?))
}

/// The columns of a record.
fn columns(record: &[u8]) -> Result<Vec<Value<'_>>, Flaw> {
    const SHORT: Flaw = "a row is shorter than its columns";
    let mut after_length = record;
    let header_end = varint(&mut after_length)? as usize;
    let (header, mut body) = record.split_at_checked(header_end).ok_or(SHORT)?;
    let mut types = header
        .get(record.len() - after_length.len()..)
        .ok_or(SHORT)?;
    let mut values = Vec::new();
    while !types.is_empty() {
        let code = varint(&mut types)? as usize;
        let length = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0].get(code).copied();
        let bytes = body
            .split_off(..length.unwrap_or_else(|| (code - 12) / 2))
            .ok_or(SHORT)?;
        values.push(match code {
            1..=6 => {
                let sign = -i64::from(bytes[0] >> 7);
                Value::Integer(bytes.iter().fold(sign, |sum, &it| sum << 8 | i64::from(it)))
            }
            8 | 9 => Value::Integer(code as i64 - 8),
            12.. => Value::Text(bytes),
            _ => Value::Other,
        });
    }
    Ok(values)
}

impl<'a> Database<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Flaw> {
        if bytes.is_empty() {
            return Err("it is empty");
        }
        if !bytes.starts_with(b"SQLite format 3\0") || bytes.len() < 100 {
            return Err("it is not an SQLite database");
        }
        let page_size = match big_endian(bytes, 16, 2)? {
            1 => 1 << 16,
            size => size,
        };
        let usable = page_size.saturating_sub(bytes[20].into());
        if usable < 480 || big_endian(bytes, 56, 4)? > 1 {
            return Err("its pages are too small, or its texts are not UTF-8");
        }
        Ok(Self {
            bytes,
            page_size,
            usable,
        })
    }

    /// A page that has not been `seen`. No sound table has one twice, so a cycle ends here.
    fn page(&self, number: usize, seen: &mut [bool]) -> Result<&'a [u8], Flaw> {
        let start = number
            .checked_sub(1)
            .and_then(|it| it.checked_mul(self.page_size));
        let page = start.and_then(|it| self.bytes.get(it..)?.get(..self.usable));
        let page = page.ok_or("a page is missing")?;
        match std::mem::replace(&mut seen[number - 1], true) {
            true => Err("a page is used twice"),
            false => Ok(page),
        }
    }

    /// Puts the record of a leaf's `cell` into `record`, and gives its key.
    fn record(
        &self,
        mut cell: &[u8],
        record: &mut Vec<u8>,
        seen: &mut [bool],
    ) -> Result<i64, Flaw> {
        let (length, key) = (varint(&mut cell)? as usize, varint(&mut cell)? as i64);
        let (most, least) = (self.usable - 35, (self.usable - 12) * 32 / 255 - 23);
        let local = match length {
            _ if length <= most => length,
            _ => Some(least + (length - least) % (self.usable - 4))
                .filter(|&it| it <= most)
                .unwrap_or(least),
        };
        record.clear();
        record.extend(cell.get(..local).ok_or(OUT_OF_PAGE)?);
        let mut link = &cell[local..];
        while record.len() < length {
            link = self.page(big_endian(link, 0, 4)?, seen)?;
            record.extend(link[4..].iter().take(length - record.len()));
        }
        Ok(key)
    }

    fn walk(&self, root: usize, row: &mut RowReader) -> Result<(), Flaw> {
        let mut seen = vec![false; self.bytes.len() / self.page_size + 1];
        let (mut stack, mut record) = (vec![root], Vec::new());
        while let Some(number) = stack.pop() {
            let (page, start) = (
                self.page(number, &mut seen)?,
                if number == 1 { 100 } else { 0 },
            );
            let cell = |header: usize, at: usize| {
                let offset = big_endian(page, start + header + 2 * at, 2)?;
                page.get(offset..).ok_or(OUT_OF_PAGE)
            };
            let cells = 0..big_endian(page, start + 3, 2)?;
            match page[start] {
                5 => {
                    stack.push(big_endian(page, start + 8, 4)?);
                    for at in cells.rev() {
                        stack.push(big_endian(cell(12, at)?, 0, 4)?);
                    }
                }
                13 => {
                    for at in cells {
                        let key = self.record(cell(8, at)?, &mut record, &mut seen)?;
                        row(key, &columns(&record)?)?;
                    }
                }
                _ => return Err("a page is not one of a table"),
            }
        }
        Ok(())
    }

    /// Gives `row` the key and the columns of each row of a table, and says whether there is such a table.
    pub fn table(&self, name: &str, row: &mut RowReader) -> Result<bool, Flaw> {
        let mut root = None;
        self.walk(1, &mut |_, columns| {
            if let [
                Value::Text(b"table"),
                Value::Text(found),
                _,
                Value::Integer(page),
                ..,
            ] = columns
                && found.eq_ignore_ascii_case(name.as_bytes())
            {
                root = usize::try_from(*page).ok();
            }
            Ok(())
        })?;
        root.map_or(Ok(false), |root| self.walk(root, row).map(|()| true))
    }
}
