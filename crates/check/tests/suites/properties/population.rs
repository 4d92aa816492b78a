//! Random populations of `generated.exp` that break no rule.

use fastrand::Rng;

#[derive(Debug, Clone)]
pub enum Value {
    Token(String),
    /// To the instance of this id.
    Reference(usize),
    List(Vec<Value>),
    Typed(&'static str, Box<Value>),
    /// Where a finding is due.
    Marked(Box<Value>),
}

pub fn token(text: impl ToString) -> Value {
    Value::Token(text.to_string())
}

#[derive(Debug, Clone)]
pub struct Record {
    pub keyword: String,
    pub values: Vec<Value>,
}

pub fn record(keyword: &str, values: impl Into<Vec<Value>>) -> Record {
    Record { keyword: keyword.to_owned(), values: values.into() }
}

#[derive(Debug, Clone)]
pub struct Instance {
    /// It stays the same whatever name the instance is written with.
    pub id: usize,
    pub records: Vec<Record>,
    /// The text after the last value.
    pub ending: &'static str,
}

pub struct Population {
    pub instances: Vec<Instance>,
    /// More than any id.
    pub ids: usize,
    pub random: Rng,
}

/// Parts of strings, as they are written. Many look like the end of a record or the start of the next.
const PHRASES: &[&str] = &[
    "pier",
    " ",
    "''",
    "\\\\",
    "\\S\\'",
    "\\X2\\00E4\\X0\\",
    "\\X\\E9",
    "/*",
    "*/",
    "\"",
    "#1",
    "(",
    ")",
    ",",
    ";",
    ");\n#1=NOTE(",
    "'');\n#2=POINT(''",
    ");\nENDSEC;\n",
    "END-ISO-10303-21;",
    ";\n#3=(UNIT(*));\n",
];

impl Population {
    /// Each kind of instance comes between once and `size` times.
    pub fn new(seed: u64, size: usize) -> Population {
        let mut it = Population { instances: Vec::new(), ids: 0, random: Rng::with_seed(seed) };
        it.some(size, |it| vec![record("NOTE", [it.text(), token(it.random.u8(..))])]);
        let points = it.some(size, |it| {
            let at = (0..it.random.u8(1..=3)).map(|_| it.real()).collect();
            vec![record("POINT", [it.text(), Value::List(at)])]
        });
        let mut units = it.some(size, |_| {
            vec![record("BASE_UNIT", []), record("SIZE_UNIT", []), record("UNIT", [token('*')])]
        });
        units.extend(it.some(size, |it| {
            vec![record("SCALED_UNIT", [it.real()]), record("SIZE_UNIT", []), record("UNIT", [token(2)])]
        }));
        let mut parts = it.some(size, |it| vec![record("PART", it.part(&points, &units))]);
        parts.extend(it.some(size, |it| {
            vec![record("BOUGHT_PART", [it.part(&points, &units), vec![it.text()]].concat())]
        }));
        for &part in &parts {
            let holder = it.text();
            it.add(vec![record("OWNERSHIP", [Value::Reference(part), holder])]);
        }
        it.assemblies(size, &[points, parts].concat());
        it
    }

    pub fn add(&mut self, records: Vec<Record>) -> usize {
        self.instances.push(Instance { id: self.ids, records, ending: ");" });
        self.ids += 1;
        self.ids - 1
    }

    fn some(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> Vec<Record>) -> Vec<usize> {
        let count = self.random.usize(most.div_ceil(2)..=most);
        let add = |_| {
            let records = make(self);
            self.add(records)
        };
        (0..count).map(add).collect()
    }

    pub fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn text(&mut self) -> Value {
        let phrases: String = (0..self.random.u8(..5)).map(|_| self.one_of(PHRASES)).collect();
        token(format!("'{phrases}'"))
    }

    fn positive(&mut self) -> String {
        let digits = self.random.u32(1..100_000);
        format!("{digits}.{}", self.one_of(&["", "5", "E3", "25E-7", "000000000000000001E+02"]))
    }

    fn real(&mut self) -> Value {
        token(format!("{}{}", self.one_of(&["", "", "-", "+"]), self.positive()))
    }

    fn part(&mut self, points: &[usize], units: &[usize]) -> Vec<Value> {
        let low = self.random.i32(-99..99);
        vec![
            token(format!("'\\X\\C4-{}'", self.ids)),
            token(self.positive()),
            token(low),
            token(low + self.random.i32(0..3)),
            Value::Reference(self.one_of(points)),
            Value::Reference(self.one_of(units)),
            token(self.one_of(&[".T.", ".F.", ".U."])),
            token(self.one_of(&["\"0\"", "\"31\"", "\"0C0FFEE\""])),
            token(self.one_of(&["$", ".MATT.", ".GLOSS."])),
        ]
    }

    fn amount(&mut self, items: &[usize]) -> Value {
        match self.random.u8(..4) {
            0 => Value::Typed("POSITIVE_SPAN", Box::new(token(self.positive()))),
            1 => Value::Typed("TALLY", Box::new(token(self.random.i64(..)))),
            2 => Value::Typed("FINISH", Box::new(token(".MATT."))),
            _ => Value::Reference(self.one_of(items)),
        }
    }

    fn assemblies(&mut self, size: usize, items: &[usize]) {
        let mut parents = vec![(token('$'), 0)];
        self.some(size, |it| {
            let mut members: Vec<usize> = (0..it.random.u8(1..30)).map(|_| it.one_of(items)).collect();
            members.sort_unstable();
            members.dedup();
            it.random.shuffle(&mut members);
            let members = Value::List(members.into_iter().map(Value::Reference).collect());
            let amounts = Value::List((0..it.random.u8(..5)).map(|_| it.amount(items)).collect());
            let (parent, level) = it.one_of(&parents);
            parents.push((Value::Reference(it.ids), level + 1));
            vec![record("ASSEMBLY", [members, amounts, token(level), parent])]
        });
    }
}
