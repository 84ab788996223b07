//! Reads the keys that name files, and those that say how to parse a table.

use crate::message::Result;
use crate::physics::Kind;
use crate::scene::inputs::{InputReader, TableFile};
use crate::scene::item::Item;

/// The `file` key of `table`.
pub fn file_name(table: Item<'_>) -> Result<&str> {
    let file = table.need("file")?;
    match file.text()? {
        name if name.trim().is_empty() => Err(file.refuse("is empty", "give the file's name")),
        name if name.contains(char::is_control) => Err(file.refuse(
            "holds a control character",
            "write a path with forward slashes; between double quotes, \\n and \\t are a line end and a tab",
        )),
        name => Ok(name),
    }
}

pub fn table_file(item: Item<'_>, kind: Option<Kind>, reader: &InputReader<'_>) -> Result<TableFile> {
    let columns = |columns: Item<'_>| columns.entries(|ours, header| Ok((ours.to_owned(), header.text()?.to_owned())));
    Ok(TableFile {
        path: reader.path(file_name(item)?),
        kind,
        header: item.each("header", |name| name.text().map(str::to_owned))?,
        columns: item.maybe("columns", columns)?.unwrap_or_default(),
        decimal: item.maybe("decimal", Item::text)?.and_then(|mark| mark.chars().next()),
    })
}
