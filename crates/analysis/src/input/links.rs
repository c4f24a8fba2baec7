use std::collections::HashMap;

use field_routing_text_input::{Budget, InputError, quoted};

use crate::graph::Node;

/// These cover the graph, its field and the printed result.
const BYTES_A_NODE: usize = 800;
const COPIES_OF_A_NAME: usize = 12;
const BYTES_A_LINK: usize = 100;

/// What R, pandas, databases and spreadsheets write for a missing value.
const PLACEHOLDERS: [&str; 10] = [
    "NA", "<NA>", "N/A", "#N/A", "NaN", "nan", "None", "NULL", "null", "-",
];

pub(super) const UNDIRECTED: &str = "the graph is directed, but each link is read both ways";
pub(super) const UNWEIGHTED: &str = "every link is one hop";

/// What a reader has found so far. Errors are causes, without file or line.
pub(super) struct Links {
    pub budget: Budget,
    pub names: Vec<String>,
    pub numbers: HashMap<String, Node>,
    pub links: Vec<(Node, Node)>,
    pub notes: Vec<InputError>,
}

impl Links {
    pub fn new(budget: Budget) -> Self {
        Self {
            budget,
            names: Vec::new(),
            numbers: HashMap::new(),
            links: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// The node of this name, which is added if it is new.
    pub fn node(&mut self, name: &str) -> Result<Node, String> {
        if let Some(&node) = self.numbers.get(name) {
            return Ok(node);
        }
        (self.budget).spend(1, BYTES_A_NODE + COPIES_OF_A_NAME * name.len())?;
        self.numbers.insert(name.to_owned(), self.names.len());
        self.names.push(name.to_owned());
        Ok(self.names.len() - 1)
    }

    /// Pays for a second name of a node.
    pub fn budget_for_name(&mut self, name: &str) -> Result<(), String> {
        self.budget.spend(COPIES_OF_A_NAME, name.len())
    }

    /// Gives the nodes these names in place of their ids, if each has one of its own.
    pub fn rename(&mut self, names: Vec<Option<String>>) -> bool {
        let names = Vec::from_iter(names.into_iter().flatten().filter(|name| !name.is_empty()));
        let numbers = HashMap::from_iter(names.iter().cloned().zip(0..));
        let is_whole = numbers.len() == self.names.len();
        if is_whole {
            (self.names, self.numbers) = (names, numbers);
        }
        is_whole
    }

    pub fn link(&mut self, a: Node, b: Node) -> Result<(), String> {
        self.budget.spend(1, BYTES_A_LINK)?;
        self.links.push((a, b));
        Ok(())
    }

    /// Remarks on a node that probably stands for a missing value, and so joins unrelated nodes.
    pub fn placeholder(&self) -> Option<String> {
        let name = (PLACEHOLDERS.into_iter()).find(|&name| self.numbers.contains_key(name))?;
        Some(format!(
            "{} is read as a node's name, and not as a missing value",
            quoted(name)
        ))
    }

    /// Remarks on one word among numbers, such as a spreadsheet's `Total` or `#DIV/0!`.
    pub fn stray_word(&self) -> Option<String> {
        let mut words = self
            .names
            .iter()
            .filter(|name| !name.parse().is_ok_and(f64::is_finite));
        let word = words
            .next()
            .filter(|_| self.names.len() > 3 && words.next().is_none())?;
        Some(format!(
            "{} is read as a node, though all others are numbers",
            quoted(word)
        ))
    }

    /// Remarks on `2` beside `2.0` or `2E+00`, which pandas and spreadsheets make of it.
    pub fn number_written_twice(&self) -> Option<String> {
        self.names.iter().find_map(|name| {
            let number = name
                .parse::<f64>()
                .ok()
                .filter(|_| name.contains(['.', 'E']))?;
            let whole = &number.to_string();
            (number.fract() == 0.0 && self.numbers.contains_key(whole)).then(|| {
                format!(
                    "{} and {} are read as two nodes",
                    quoted(whole),
                    quoted(name)
                )
            })
        })
    }
}

pub(super) fn listed_twice(name: &str) -> String {
    format!("the node {} is listed twice", quoted(name))
}

pub(super) fn not_listed(name: &str) -> String {
    format!(
        "a link names {}, which is not among the nodes",
        quoted(name)
    )
}
