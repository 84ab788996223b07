//! A line of text with symbols and subscripts, set in the embedded font.

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::outline::{OutlineGlyphCollection, OutlinePen};
use skrifa::raw::TableProvider;
use skrifa::raw::tables::kern::{Subtable0, SubtableKind};
use skrifa::{FontRef, GlyphId, MetadataProvider};
use std::sync::LazyLock;
use tiny_skia::{Path, PathBuilder, Point, Transform};

struct Font {
    characters: Charmap<'static>,
    metrics: GlyphMetrics<'static>,
    outlines: OutlineGlyphCollection<'static>,
    kerning: Option<Subtable0<'static>>,
}

const UNITS_PER_EM: f32 = 2048.0;

static FONT: LazyLock<Font> = LazyLock::new(|| {
    let font = FontRef::new(dejavu::sans::regular()).expect("the embedded font is valid");
    let kerning = font.kern().ok().and_then(|table| match table.subtables().next()?.ok()?.kind() {
        Ok(SubtableKind::Format0(pairs)) => Some(pairs),
        _ => None,
    });
    let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
    Font { characters: font.charmap(), metrics, outlines: font.outline_glyphs(), kerning }
});

#[derive(Clone, Copy, Debug, PartialEq)]
struct Letter {
    character: char,
    slanted: bool,
    lowered: bool,
}

/// One line of text. No character is markup, so a user's words stay as they are.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(Vec<Letter>);

impl Text {
    /// The height of capitals and digits, as a fraction of the size.
    pub const CAP_HEIGHT: f32 = 0.73;

    pub fn new(words: &str) -> Self {
        Self::default().words(words)
    }

    pub fn of_symbol(symbol: &str) -> Self {
        Self::default().symbol(symbol)
    }

    pub fn words(self, words: &str) -> Self {
        self.push(words, false, false)
    }

    pub fn symbol(self, symbol: &str) -> Self {
        self.push(symbol, true, false)
    }

    /// Appends a subscript. A single letter is taken for a symbol and slants, while a word stays upright.
    pub fn subscript(self, subscript: &str) -> Self {
        self.push(subscript, subscript.chars().count() == 1, true)
    }

    pub fn then(mut self, more: &Self) -> Self {
        self.0.extend(&more.0);
        self
    }

    fn push(mut self, words: &str, slanted: bool, lowered: bool) -> Self {
        let visible = |character: char| if character.is_control() { ' ' } else { character };
        self.0.extend(words.chars().map(|character| Letter { character: visible(character), slanted, lowered }));
        self
    }

    /// The first character that the font lacks, and that is drawn as a box.
    pub fn missing_character(&self) -> Option<char> {
        self.0.iter().map(|letter| letter.character).find(|&character| FONT.characters.map(character).is_none())
    }

    /// Whether the text has a right-to-left script such as Hebrew or Arabic, whose letters we set in the wrong order.
    pub fn has_right_to_left(&self) -> bool {
        self.0.iter().any(|letter| ('\u{590}'..='\u{8ff}').contains(&letter.character))
    }

    /// Each glyph, with its transform and the pen's position after it, for a font size of 1.
    fn glyphs(&self) -> impl Iterator<Item = (GlyphId, Transform, f32)> {
        let (mut pen, mut previous) = (0.0, None);
        self.0.iter().map(move |letter| {
            let glyph = FONT.characters.map(letter.character).unwrap_or_default();
            let scale = if letter.lowered { 0.72 } else { 1.0 } / UNITS_PER_EM;
            let kerning = previous.zip(FONT.kerning.as_ref()).and_then(|(left, pairs)| pairs.kerning(left, glyph));
            pen += scale * kerning.unwrap_or(0) as f32;
            let slant = if letter.slanted { 0.2 * scale } else { 0.0 };
            let drop = if letter.lowered { 0.19 } else { 0.0 };
            let place = Transform::from_row(scale, 0.0, slant, -scale, pen - 600.0 * slant, drop);
            pen += scale * FONT.metrics.advance_width(glyph).unwrap_or(0.0);
            previous = Some(glyph);
            (glyph, place, pen)
        })
    }

    pub fn width(&self, size: f32) -> f32 {
        size * self.glyphs().last().map_or(0.0, |(.., pen)| pen)
    }

    /// How many letters fit in `width`.
    fn fitting(&self, size: f32, width: f32) -> usize {
        self.glyphs().take_while(|(.., pen)| size * pen <= width).count()
    }

    /// The whole text if it fits in `width`, or else its start and an ellipsis.
    pub fn shortened(&self, size: f32, width: f32) -> Self {
        if self.fitting(size, width) == self.0.len() {
            return self.clone();
        }
        Self(self.0[..self.fitting(size, width - size)].to_vec()).words("…")
    }

    /// The first line of at most `width`, broken at a space if there is one, and the rest.
    pub fn broken(&self, size: f32, width: f32) -> (Self, Option<Self>) {
        let fitting = self.fitting(size, width).max(1);
        if fitting >= self.0.len() {
            return (self.clone(), None);
        }
        let space = self.0[..=fitting].iter().rposition(|letter| letter.character == ' ').filter(|&at| at > 0);
        let (end, next) = space.map_or((fitting, fitting), |at| (at, at + 1));
        (Self(self.0[..end].to_vec()), (next < self.0.len()).then(|| Self(self.0[next..].to_vec())))
    }

    /// The outline at a font size of 1, with its origin at the start of the baseline, moved by `transform`. None if the
    /// text is blank.
    pub fn outline(&self, transform: Transform) -> Option<Path> {
        let mut pen = Pen { path: PathBuilder::new(), transform };
        for (glyph, place, _) in self.glyphs() {
            pen.transform = transform.pre_concat(place);
            FONT.outlines.get(glyph)?.draw(Size::unscaled(), &mut pen).ok()?;
        }
        pen.path.finish()
    }
}

struct Pen {
    path: PathBuilder,
    transform: Transform,
}

impl Pen {
    fn place<const N: usize>(&self, points: [(f32, f32); N]) -> [Point; N] {
        let mut points = points.map(Point::from);
        self.transform.map_points(&mut points);
        points
    }
}

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        let [to] = self.place([(x, y)]);
        self.path.move_to(to.x, to.y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let [to] = self.place([(x, y)]);
        self.path.line_to(to.x, to.y);
    }

    fn quad_to(&mut self, ax: f32, ay: f32, x: f32, y: f32) {
        let [a, to] = self.place([(ax, ay), (x, y)]);
        self.path.quad_to(a.x, a.y, to.x, to.y);
    }

    fn curve_to(&mut self, ax: f32, ay: f32, bx: f32, by: f32, x: f32, y: f32) {
        let [a, b, to] = self.place([(ax, ay), (bx, by), (x, y)]);
        self.path.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_font_has_every_symbol_that_we_use() {
        assert_eq!(Text::new("θφλωηΩµ−°²³·…≈").missing_character(), None);
        assert_eq!(Text::new("a天").missing_character(), Some('天'));
        assert!(Text::new("AV").width(1.0) < Text::new("A").width(1.0) + Text::new("V").width(1.0));
    }
}
