//! Streams the elements of an XML file, with the line of each for errors.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

use field_routing_text_input::{InputError, TextReader};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

pub(crate) struct Document {
    reader: Reader<TextReader>,
    buffer: Vec<u8>,
    /// Where the latest piece of markup starts.
    line: usize,
    depth: usize,
    /// The comments before the root element.
    pub preamble: String,
}

pub(crate) struct Element<'a> {
    tag: BytesStart<'a>,
    /// 0 for the root, 1 for its children.
    pub depth: usize,
}

enum Step<'a> {
    Element(Element<'a>),
    Other,
    End,
}

impl Document {
    pub fn new(text: TextReader) -> Self {
        Self {
            reader: Reader::from_reader(text),
            buffer: Vec::new(),
            line: 1,
            depth: 0,
            preamble: String::new(),
        }
    }

    pub fn path(&self) -> &Path {
        self.reader.get_ref().path()
    }

    pub fn error(&self, cause: impl Display) -> InputError {
        InputError::at_line(self.path(), self.line, cause)
    }

    /// Reads up to the root element and returns its name.
    pub fn root(&mut self) -> Result<String, InputError> {
        loop {
            match self.step()? {
                Step::Element(root) => return Ok(root.name().to_owned()),
                Step::Other => {}
                Step::End => return Err(self.error("the XML has no element")),
            }
        }
    }

    /// Hands over each remaining element; the visitor's error is the cause of a fault in it.
    pub fn visit(
        &mut self,
        mut visitor: impl FnMut(&Element) -> Result<(), String>,
    ) -> Result<(), InputError> {
        loop {
            match self.step()? {
                Step::Element(Element { depth: 0, .. }) => {
                    return Err(self.error("an element follows the end of the document"));
                }
                Step::Element(element) => visitor(&element).map_err(|cause| self.error(cause))?,
                Step::Other => {}
                Step::End => return Ok(()),
            }
        }
    }

    fn step(&mut self) -> Result<Step<'_>, InputError> {
        self.buffer.clear();
        self.line = self.reader.get_ref().line();
        let event = self.reader.read_event_into(&mut self.buffer);
        let (text, depth) = (self.reader.get_ref(), self.depth);
        Ok(match event {
            Ok(Event::Start(tag)) => {
                self.depth += 1;
                Step::Element(Element { tag, depth })
            }
            Ok(Event::Empty(tag)) => Step::Element(Element { tag, depth }),
            Ok(Event::End(_)) => {
                self.depth = depth.saturating_sub(1);
                Step::Other
            }
            Ok(Event::Comment(comment)) if depth == 0 => {
                self.preamble += &comment.into_inner();
                Step::Other
            }
            Ok(Event::Eof) if depth > 0 => {
                return Err(text.error("the file is cut short: it ends inside an element"));
            }
            Ok(Event::Eof) => Step::End,
            Ok(_) => Step::Other,
            Err(quick_xml::Error::Io(cause)) => return Err(text.error(cause)),
            Err(cause) => return Err(InputError::at_line(text.path(), self.line, bad_xml(cause))),
        })
    }
}

impl Element<'_> {
    pub fn name(&self) -> &str {
        self.tag.name().into_inner()
    }

    /// The values of the named attributes. All attributes are scanned, so that a tag whose end is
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

/// The parser's message may quote any amount of the file.
fn bad_xml(cause: impl Display) -> String {
    let cause = cause.to_string().replace(char::is_control, " ");
    format!("bad XML: {cause:.160}")
}
