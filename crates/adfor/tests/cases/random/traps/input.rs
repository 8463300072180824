//! List-directed input that leaves some of its variables as they are.

use crate::random::storage::Stride;
use crate::random::unit::Unit;

/// For a list of three items, or of four. With `@` for a value.
const RECORDS: [&str; 8] = [",@,,@", "@,,@,,", "@ /", "/", "2*,@ /", "4*", "@,1*,2*@", ",,,@"];

impl Unit<'_> {
    pub fn read_with_nulls(&mut self) {
        let mut record = self.dice.pick(RECORDS).to_string();
        while record.contains('@') {
            record = record.replacen('@', &self.dice.value().to_string(), 1);
        }
        self.declare_once("character*32 record");
        self.line(format!("record = '{record}'"));
        let array = self.dice.pick(self.arrays().filter(|array| array.writable));
        let list = match self.dice.between(1, 4) {
            1 => format!("({}, i = 1, 4)", self.element(array, "i")),
            2 => self.section(array, Stride::One),
            _ => [(); 3].map(|()| self.target()).join(", "),
        };
        self.line(format!("read (record, *) {list}"));
    }
}
