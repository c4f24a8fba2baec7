//! Streams the elements of an XML file within its [`Limits`], with the line of each for errors.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{Read, Take};
use std::path::Path;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::InputError;
use crate::limits::{Limits, limit_in_bytes};
use crate::reader::TextReader;

/// The names of open elements are kept, so that nesting must not multiply a long one.
const MAX_NAME_BYTES: usize = 1024;

/// A document is read once: first its [`root`](Self::root), then the rest.
pub struct Document {
    reader: Reader<Take<TextReader>>,
    limits: Limits,
    buffer: Vec<u8>,
    /// Where the latest piece of markup starts.
    line: usize,
    open: Vec<String>,
    /// The text since the latest tag.
    text: String,
    preamble: String,
}

/// An element is a start tag. Names come without their namespace's prefix.
pub struct Element<'a> {
    tag: BytesStart<'a>,
    /// 0 for the root, 1 for its children.
    pub depth: usize,
    pub parent: &'a str,
}

/// A visitor is shown the elements within the root. Its error is the cause of a fault in one.
pub trait Visitor {
    fn open(&mut self, element: &Element) -> Result<(), String>;

    /// `text` is what stands before the end tag, trimmed.
    fn close(&mut self, _name: &str, _parent: &str, _text: &str) -> Result<(), String> {
        Ok(())
    }
}

impl Visitor for () {
    fn open(&mut self, _: &Element) -> Result<(), String> {
        Ok(())
    }
}

impl Document {
    pub fn new(text: TextReader) -> Self {
        let limits = text.limits().unwrap_or_default();
        let mut reader = Reader::from_reader(text.take(0));
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            limits,
            buffer: Vec::new(),
            line: 1,
            open: Vec::new(),
            text: String::new(),
            preamble: String::new(),
        }
    }

    pub fn path(&self) -> &Path {
        self.reader.get_ref().get_ref().path()
    }

    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::at_line(self.path(), self.line, cause)
    }

    /// Returns the comments outside the root element.
    pub fn preamble(&self) -> &str {
        &self.preamble
    }

    /// Reads up to the root element and returns its name.
    pub fn root(&mut self) -> Result<String, InputError> {
        while self.open.is_empty() {
            if !self.step(&mut ()).map_err(|cause| self.error(cause))? {
                return Err(self.error("the XML has no element"));
            }
        }
        Ok(self.open[0].clone())
    }

    pub fn visit(&mut self, visitor: &mut impl Visitor) -> Result<(), InputError> {
        loop {
            let had_ended = self.open.is_empty();
            if !self.step(visitor).map_err(|cause| self.error(cause))? {
                return Ok(());
            }
            if had_ended && !self.open.is_empty() {
                return Err(self.error("an element follows the end of the document"));
            }
        }
    }

    /// Reads one piece of markup or text, and returns whether there was one.
    fn step(&mut self, visitor: &mut impl Visitor) -> Result<bool, String> {
        let Limits { line, nesting, .. } = self.limits;
        self.buffer.clear();
        self.line = self.reader.get_ref().get_ref().line();
        self.reader.get_mut().set_limit(line.saturating_add(1));
        let event = self.reader.read_event_into(&mut self.buffer);
        let kept = self.text.len().max(self.preamble.len());
        if self.reader.get_ref().limit() == 0 || kept as u64 > line {
            let limit = limit_in_bytes("line", line);
            return Err(format!("an XML tag or text is longer than {limit}"));
        }
        let (depth, line_reached) = (self.open.len(), self.reader.get_ref().get_ref().line());
        match event {
            Ok(Event::Start(_)) if depth as u64 == nesting => {
                return Err(format!(
                    "elements are nested deeper than the limit of {nesting}: raise it, as in \
                     --readLimits nesting={}",
                    2 * nesting
                ));
            }
            Ok(Event::Start(tag)) if tag.name().into_inner().len() > MAX_NAME_BYTES => {
                return Err(bad_xml(format!("a name has over {MAX_NAME_BYTES} bytes")));
            }
            Ok(Event::Start(tag)) => {
                let parent = self.open.last().map_or("", String::as_str);
                let element = Element { tag, depth, parent };
                if depth > 0 {
                    visitor.open(&element)?;
                }
                let name = element.name().to_owned();
                self.open.push(name);
                self.text.clear();
            }
            Ok(Event::End(_)) => {
                if let (Some(name), Some(parent)) = (self.open.pop(), self.open.last()) {
                    visitor.close(&name, parent, self.text.trim())?;
                }
                self.text.clear();
            }
            Ok(Event::Text(text)) => self.text += &text,
            Ok(Event::CData(text)) => self.text += &text,
            Ok(Event::GeneralRef(name)) => {
                let entity = format!("&{};", &*name);
                self.text += &unescape(&entity).unwrap_or(Cow::Borrowed(&entity));
            }
            Ok(Event::Comment(comment)) if depth == 0 => self.preamble += &comment,
            Ok(Event::Eof) if depth > 0 => {
                return Err("the file is cut short: it ends inside an element".to_owned());
            }
            Ok(Event::Eof) => return Ok(false),
            Ok(_) => {}
            Err(quick_xml::Error::Io(cause)) => {
                self.line = line_reached;
                return Err(cause.to_string());
            }
            Err(cause) => return Err(bad_xml(cause)),
        }
        Ok(true)
    }
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// Returns the values of the named attributes. All are scanned, so that a tag whose end is
    /// missing cannot swallow the next one unnoticed.
    pub fn optional<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, str>>; N], String> {
        let mut values = [const { None }; N];
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(bad_xml)?;
            let key = attribute.key.into_inner();
            if let Some(index) = names.iter().position(|&name| name == key) {
                let value = attribute.normalized_value(XmlVersion::Implicit1_0);
                if values[index].replace(value.map_err(bad_xml)?).is_some() {
                    return Err(format!("<{}> has {key} twice", self.name()));
                }
            }
        }
        Ok(values)
    }

    pub fn required<const N: usize>(&self, names: [&str; N]) -> Result<[Cow<'_, str>; N], String> {
        let values = self.optional(names)?;
        match values.iter().position(Option::is_none) {
            Some(missing) => Err(format!("<{}> has no {}", self.name(), names[missing])),
            None => Ok(values.map(Option::unwrap_or_default)),
        }
    }
}

/// Turns `&amp;`, `&#252;` and the like into their letters. A text with any other `&` stays as it is.
#[doc(hidden)]
pub fn without_entities(text: &str) -> String {
    unescape(text).unwrap_or(Cow::Borrowed(text)).into_owned()
}

/// The parser's message may quote any amount of the file.
fn bad_xml(cause: impl Display) -> String {
    let cause = cause.to_string().replace(char::is_control, " ");
    format!("bad XML: {cause:.160}")
}
