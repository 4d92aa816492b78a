//! The many ways to write one population.

use fastrand::Rng;

use super::population::{Instance, Population, Value};
use crate::support::{HEADER, TRAILER};

/// What may stand between two tokens.
const GAPS: &[&str] = &[
    " ",
    "\n",
    "\r\n  ",
    "/**/",
    "/* it's */",
    "/* ); */",
    "/*;\n#1=NOTE('',1);\n#2=NOTE('*/",
    "/*\nENDSEC;\nEND-ISO-10303-21;\n*/",
    "/* /* \" **/",
];

/// The default is one instance on each line, numbered in order.
#[derive(Debug, Clone, Copy, Default)]
pub struct Layout {
    pub seed: u64,
    pub comments: bool,
    /// Lines of one width, broken even inside tokens; or else a single line.
    pub reflow: bool,
    pub renumber: bool,
    pub reorder: bool,
}

pub struct Written {
    pub text: String,
    /// By id.
    pub names: Vec<u64>,
    /// The offset of the marked value, unless the lines were reflowed.
    pub mark: Option<usize>,
}

struct Writer {
    written: Written,
    comments: bool,
    random: Rng,
}

impl Layout {
    pub fn random(seed: u64) -> Layout {
        let mut random = Rng::with_seed(seed);
        let [comments, reflow, renumber, reorder] = [(); 4].map(|()| random.bool());
        Layout { seed, comments, reflow, renumber, reorder }
    }

    pub fn write(self, population: &Population) -> Written {
        let mut random = Rng::with_seed(self.seed);
        let mut names: Vec<u64> = (1..=population.ids as u64).collect();
        if self.renumber {
            let step = [1, 3, 1000, 1 << 32][random.usize(..4)];
            names.iter_mut().for_each(|name| *name = *name * step + random.u64(..step));
            random.shuffle(&mut names);
        }
        let mut instances: Vec<&Instance> = population.instances.iter().collect();
        if self.reorder {
            random.shuffle(&mut instances);
        }
        let written = Written { text: HEADER.to_owned(), names, mark: None };
        let mut writer = Writer { written, comments: self.comments, random };
        instances.into_iter().for_each(|instance| writer.instance(instance));
        writer.written.text.push_str(TRAILER);
        if self.reflow {
            writer.reflow();
        }
        writer.written
    }
}

impl Writer {
    fn token(&mut self, token: &str) {
        self.written.text.push_str(token);
        while self.comments && self.random.u8(..8) == 0 {
            self.written.text.push_str(GAPS[self.random.usize(..GAPS.len())]);
        }
    }

    fn instance(&mut self, instance: &Instance) {
        self.value(&Value::Reference(instance.id));
        self.token("=");
        let is_complex = instance.records.len() > 1;
        if is_complex {
            self.token("(");
        }
        for record in &instance.records {
            self.token(&record.keyword);
            self.open_list(&record.values);
            if is_complex {
                self.token(")");
            }
        }
        instance.ending.split_inclusive([')', ';']).for_each(|token| self.token(token));
        self.token("\n");
    }

    fn open_list(&mut self, values: &[Value]) {
        self.token("(");
        for (place, value) in values.iter().enumerate() {
            if place > 0 {
                self.token(",");
            }
            self.value(value);
        }
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Token(text) => self.token(text),
            Value::Reference(id) => self.token(&format!("#{}", self.written.names[*id])),
            Value::List(members) => {
                self.open_list(members);
                self.token(")");
            }
            Value::Typed(keyword, inner) => {
                self.token(keyword);
                self.value(&Value::List(vec![(**inner).clone()]));
            }
            Value::Marked(inner) => {
                self.written.mark = Some(self.written.text.len());
                self.value(inner);
            }
        }
    }

    fn reflow(&mut self) {
        let width = [1, 7, 72, 80, usize::MAX][self.random.usize(..5)];
        let line_end = ["\n", "\r\n", "\r"][self.random.usize(..3)];
        let characters: Vec<char> =
            self.written.text.chars().filter(|it| !matches!(it, '\r' | '\n')).collect();
        let lines: Vec<String> = characters.chunks(width).map(String::from_iter).collect();
        self.written.text = lines.join(line_end);
        self.written.mark = None;
    }
}
