//! Reads a circuit in Bristol Fashion, or in the older Bristol Format.

use super::netlist::{Gate, MOST_WIRES, spread};
use super::{Bit, Netlist};
use crate::refusal::{Cause, Refusal, Span};
use std::ops::Range;
use std::str::FromStr;

/// A boolean circuit, read from Bristol Fashion or from the older Bristol Format.
///
/// ```
/// use refsem::ezpc::equiv::BitCircuit;
///
/// let nand: BitCircuit = "2 4\n2 1 1\n1 1\n\n2 1 0 1 2 AND\n1 1 2 3 INV\n".parse()?;
/// assert_eq!(nand.evaluate(&[true, false]), Some(vec![true]));
///
/// let text = "1 3\n2 1 1\n1 1\n\n2 1 0 2 2 AND\n";
/// let cyclic = text.parse::<BitCircuit>().unwrap_err();
/// assert_eq!(&text[cyclic.span()], "2");
/// # Ok::<(), refsem::Refusal>(())
/// ```
#[derive(Clone, Debug)]
pub struct BitCircuit {
    netlist: Netlist,
    pub(crate) inputs: Values,
    pub(crate) outputs: Values,
    /// The last wires.
    pub(crate) output_wires: Range<usize>,
    results: Vec<Bit>,
}

/// The inputs or the outputs, as the header has them.
#[derive(Clone, Debug)]
pub(crate) struct Values {
    pub sizes: Vec<usize>,
    pub span: Span,
}

impl Values {
    pub fn bits(&self) -> usize {
        self.sizes.iter().fold(0, |sum, &size| sum.saturating_add(size))
    }
}

impl BitCircuit {
    /// The output wires for these values of the input wires. `None` if there are too few or too many.
    pub fn evaluate(&self, inputs: &[bool]) -> Option<Vec<bool>> {
        (inputs.len() == self.netlist.inputs).then(|| {
            let mut wires = inputs.iter().map(|&bit| spread(bit)).collect();
            self.netlist.simulate(&mut wires);
            self.results.iter().map(|bit| bit.simulated(&wires) != 0).collect()
        })
    }

    /// Whether a gate or an output has this input wire.
    pub(crate) fn reads(&self, wire: usize) -> bool {
        let reads =
            |&(Gate::Xor(a, b) | Gate::And(a, b) | Gate::Inv(a @ b)): &Gate| [a, b].contains(&(wire as u32));
        self.netlist.gates.iter().any(reads) || self.results.contains(&Bit::Wire(wire as u32))
    }

    /// Adds its gates to a netlist, with a bit for each input wire, and gives its output wires.
    pub(crate) fn add_to(&self, netlist: &mut Netlist, inputs: Vec<Bit>) -> Vec<Bit> {
        let wires = netlist.include(&self.netlist, inputs);
        self.results.iter().map(|bit| bit.among(&wires, Bit::Const)).collect()
    }
}

/// The whole text, in which each of its parts has a place.
#[derive(Clone, Copy)]
struct Text<'t>(&'t str);

impl Text<'_> {
    fn span(self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.0.as_ptr().addr();
        Span { start: start as u32, end: (start + part.len()) as u32 }
    }

    fn refuse(self, part: &str, message: impl Into<String>) -> Refusal {
        Refusal::new(Cause::Syntax, self.span(part), message)
    }

    fn number(self, word: &str) -> Result<usize, Refusal> {
        word.parse().map_err(|_| match word.bytes().all(|byte| byte.is_ascii_digit()) {
            true => self.refuse(word, "this number is too large"),
            false => self.refuse(word, "expected a number from 0 up"),
        })
    }

    fn numbers(self, line: &str) -> Result<Vec<usize>, Refusal> {
        if line.split_whitespace().nth(MOST_WIRES).is_some() {
            return Err(self.refuse(
                &line[..0],
                format!("a line has more than {MOST_WIRES} numbers, which is the limit"),
            ));
        }
        line.split_whitespace().map(|word| self.number(word)).collect()
    }

    /// A count, and that many sizes.
    fn values(self, line: &str, what: &str) -> Result<Values, Refusal> {
        match &self.numbers(line)?[..] {
            [count, sizes @ ..] if *count == sizes.len() => {
                Ok(Values { sizes: sizes.to_vec(), span: self.span(line) })
            }
            _ => {
                Err(self
                    .refuse(line, format!("expected the number of {what} values, and then the bits of each")))
            }
        }
    }
}

struct Reader<'t> {
    text: Text<'t>,
    netlist: Netlist,
    /// For each wire after the inputs: 0 until it is written, then 1 or 2 for a constant, or 3 and its wire in the netlist.
    written: Vec<u32>,
}

impl Reader<'_> {
    fn value(&self, wire: usize) -> Option<Bit> {
        match wire.checked_sub(self.netlist.inputs).map(|at| self.written[at]) {
            None => Some(Bit::Wire(wire as u32)),
            Some(0) => None,
            Some(code @ (1 | 2)) => Some(Bit::Const(code == 2)),
            Some(code) => Some(Bit::Wire(code - 3)),
        }
    }

    fn wire(&self, word: &str) -> Result<usize, Refusal> {
        let (wire, count) = (self.text.number(word)?, self.netlist.inputs + self.written.len());
        match wire < count {
            true => Ok(wire),
            false => Err(self.text.refuse(
                word,
                format!("there is no wire {wire}: the first line says that there are {count}"),
            )),
        }
    }

    fn read(&self, word: &str) -> Result<Bit, Refusal> {
        self.value(self.wire(word)?).ok_or_else(|| {
            self.text
                .refuse(word, format!("wire {word} is read before any gate has written it"))
                .help("a gate must come after those that it reads, so a circuit can have no cycle")
        })
    }

    fn write(&mut self, word: &str, bit: Bit) -> Result<(), Refusal> {
        let wire = self.wire(word)?;
        if self.value(wire).is_some() {
            let whose = if wire < self.netlist.inputs { "is an input" } else { "has been written before" };
            return Err(self.text.refuse(word, format!("a gate writes wire {wire}, which {whose}")));
        }
        self.written[wire - self.netlist.inputs] = match bit {
            Bit::Const(value) => 1 + u32::from(value),
            Bit::Wire(wire) => 3 + wire,
        };
        Ok(())
    }

    fn gate(&mut self, line: &str) -> Result<(), Refusal> {
        let (text, mut words) = (self.text, line.split_whitespace());
        let (Some(reads), Some(writes), Some(name)) = (words.next(), words.next(), words.next_back()) else {
            return Err(text.refuse(line, "expected a gate, such as `2 1 0 1 2 AND`"));
        };
        let (reads, writes, kind) = (text.number(reads)?, text.number(writes)?, name.to_ascii_uppercase());
        let (has_its_wires, takes) = match kind.as_str() {
            "XOR" | "AND" | "OR" => ((reads, writes) == (2, 1), "2 inputs and 1 output"),
            "INV" | "NOT" | "EQ" | "EQW" => ((reads, writes) == (1, 1), "1 input and 1 output"),
            "MAND" => (writes > 0 && writes.checked_mul(2) == Some(reads), "2 inputs for each output"),
            _ => {
                return Err(text
                    .refuse(name, "expected XOR, AND, OR, INV, NOT, EQ, EQW or MAND at the end of a gate"));
            }
        };
        if !has_its_wires {
            return Err(text.refuse(line, format!("{kind} has {takes}, and this has {reads} and {writes}")));
        }
        let listed = words.clone().count();
        if reads.checked_add(writes) != Some(listed) {
            return Err(
                text.refuse(line, format!("this gate has {reads} + {writes} wires, and lists {listed}"))
            );
        }
        let operand = |word: &str| match (kind.as_str(), word) {
            ("EQ", "0" | "1") => Ok(Bit::Const(word == "1")),
            ("EQ", _) => {
                Err(text.refuse(word, "the input of EQ is the constant 0 or 1").help("EQW copies a wire"))
            }
            _ => self.read(word),
        };
        let operands: Vec<Bit> = words.by_ref().take(reads).map(operand).collect::<Result<_, _>>()?;
        for (at, word) in words.enumerate() {
            let bit = match kind.as_str() {
                "XOR" => self.netlist.xor(operands[0], operands[1]),
                "AND" | "MAND" => self.netlist.and(operands[at], operands[writes + at]),
                "OR" => self.netlist.or(operands[0], operands[1]),
                "INV" | "NOT" => self.netlist.not(operands[0]),
                _ => operands[0],
            };
            self.write(word, bit)?;
        }
        Ok(())
    }
}

impl FromStr for BitCircuit {
    type Err = Refusal;

    fn from_str(whole: &str) -> Result<BitCircuit, Refusal> {
        Span::check_length(whole, 0)?;
        let (text, end) = (Text(whole), &whole[whole.trim_end().len()..][..0]);
        let lines = whole.trim_start_matches('\u{feff}').lines().map(str::trim);
        let mut lines = lines.filter(|line| !line.is_empty()).peekable();
        let first = lines.next().unwrap_or(end);
        let Ok(&[gates, wires]) = text.numbers(first).as_deref() else {
            return Err(text
                .refuse(first, "a Bristol circuit starts with its number of gates and its number of wires"));
        };
        // Only Bristol Fashion has a third line of numbers.
        let second = lines.next().unwrap_or(end);
        let (inputs, outputs) = match lines.next_if(|line| line.ends_with(|c: char| c.is_ascii_digit())) {
            Some(third) => (text.values(second, "input")?, text.values(third, "output")?),
            None => match text.numbers(second)?[..] {
                [one, two, out] => {
                    [vec![one, two], vec![out]].map(|sizes| Values { sizes, span: text.span(second) }).into()
                }
                _ => {
                    return Err(text.refuse(second, "expected a line for the input values and a line for the output values")
                        .help("the older Bristol Format has one line, with the bits of party 1, of party 2 and of the output"));
                }
            },
        };
        if wires > MOST_WIRES {
            let message = format!("the circuit has more than {MOST_WIRES} wires, which is the limit");
            return Err(Refusal::new(Cause::Limit, text.span(first), message));
        }
        if let Some(values) = [&inputs, &outputs].into_iter().find(|values| values.bits() > wires) {
            let message = format!("these are {} bits, and the circuit has only {wires} wires", values.bits());
            return Err(Refusal::new(Cause::Syntax, values.span, message));
        }
        let netlist = Netlist::new(inputs.bits()).map_err(|message| text.refuse(second, message))?;
        let (mut reader, mut found) = (Reader { text, netlist, written: vec![0; wires - inputs.bits()] }, 0);
        for line in lines {
            found += 1;
            if found > gates {
                return Err(text.refuse(
                    line,
                    format!("this is gate {found}, and the first line says that there are {gates}"),
                ));
            }
            reader.gate(line)?;
        }
        if found < gates {
            return Err(text.refuse(
                end,
                format!(
                    "the circuit ends after {found} gates, and its first line says that there are {gates}"
                ),
            ));
        }
        let output_wires = wires - outputs.bits()..wires;
        let result = |wire| {
            let unwritten = || format!("the outputs are the last wires, and no gate writes wire {wire}");
            reader.value(wire).ok_or_else(|| Refusal::new(Cause::Syntax, outputs.span, unwritten()))
        };
        let results = output_wires.clone().map(result).collect::<Result<_, _>>()?;
        Ok(BitCircuit { netlist: reader.netlist, inputs, outputs, output_wires, results })
    }
}
