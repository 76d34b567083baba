//! The encoder's table, for any alphabet and any variant.
//!
//! It is a trie. In LZMW a prefix of an entry need not be an entry, so some nodes have no code.
//! A node holds its first child itself, which makes a long unbranched string a walk through
//! adjacent memory; only further children go to a hash map.

use std::ops::Range;

use foldhash::HashMap;

use crate::Variant;

pub(crate) struct Dictionary {
    /// Starts with a node for each symbol.
    nodes: Vec<Node>,
    further_children: HashMap<(u32, u32), u32>,
}

/// The longest entry that a text starts with.
#[derive(Clone, Copy)]
pub(crate) struct Match {
    pub(crate) code: u32,
    pub(crate) len: usize,
    /// How many symbols beyond it were followed in vain.
    pub(crate) overshoot: usize,
    node: u32,
}

#[derive(Clone, Copy)]
struct Node {
    code: u32,
    first_symbol: u32,
    first_child: u32,
}

const NONE: u32 = u32::MAX;

/// Sends the code of each longest match in turn, with a table of at most `capacity` codes.
pub(crate) fn parse<S: Copy + Into<u32>>(
    mut text: &[S],
    variant: Variant,
    alphabet_size: usize,
    capacity: usize,
    mut send: impl FnMut(u32),
) {
    let mut dictionary = Dictionary::new(alphabet_size);
    let (mut size, mut previous) = (alphabet_size, None);
    let mut grow = |dictionary: &mut Dictionary, previous: Option<Match>, current: &[S]| {
        if let Some(previous) = previous {
            let prefixes = variant.prefixes(current.len(), capacity - size);
            dictionary.add(previous, current, prefixes.clone(), size as u32);
            size += prefixes.len();
        }
    };
    while !text.is_empty() {
        // LZW needs only one symbol of the current match, so that match may use the new entry.
        if variant == Variant::Lzw {
            grow(&mut dictionary, previous.take(), text);
        }
        let found = dictionary.longest_match(text, usize::MAX);
        grow(&mut dictionary, previous.replace(found), &text[..found.len]);
        send(found.code);
        text = &text[found.len..];
    }
}

impl Dictionary {
    pub(crate) fn new(alphabet_size: usize) -> Self {
        let nodes = (0..alphabet_size as u32).map(Node::leaf).collect();
        Self { nodes, further_children: HashMap::default() }
    }

    /// Gives up once it has followed more than `patience` symbols without meeting an entry.
    pub(crate) fn longest_match<S: Copy + Into<u32>>(&self, text: &[S], patience: usize) -> Match {
        let mut node = text[0].into();
        let mut best = Match { code: node, len: 1, overshoot: 0, node };
        for &symbol in &text[1..] {
            let Some(child) = self.child(node, symbol.into()) else { break };
            node = child;
            match self.nodes[node as usize].code {
                NONE if best.overshoot == patience => break,
                NONE => best.overshoot += 1,
                code => {
                    best = Match { code, len: best.len + best.overshoot + 1, overshoot: 0, node };
                }
            }
        }
        best
    }

    /// Adds `previous` followed by each of these prefixes of `current`, numbered from `code`.
    ///
    /// A string that is there already keeps its old code, and its new one goes unused.
    pub(crate) fn add<S: Copy + Into<u32>>(
        &mut self,
        previous: Match,
        current: &[S],
        prefixes: Range<usize>,
        code: u32,
    ) {
        let Some(longest) = prefixes.clone().next_back() else { return };
        let mut node = previous.node;
        for (&symbol, len) in current[..longest].iter().zip(1..) {
            let symbol = symbol.into();
            node = self.child(node, symbol).unwrap_or_else(|| self.add_child(node, symbol));
            let held = &mut self.nodes[node as usize].code;
            if len >= prefixes.start && *held == NONE {
                *held = code + (len - prefixes.start) as u32;
            }
        }
    }

    fn child(&self, parent: u32, symbol: u32) -> Option<u32> {
        let node = self.nodes[parent as usize];
        match node.first_symbol {
            first if first == symbol => Some(node.first_child),
            NONE => None,
            _ => self.further_children.get(&(parent, symbol)).copied(),
        }
    }

    fn add_child(&mut self, parent: u32, symbol: u32) -> u32 {
        let child = self.nodes.len() as u32;
        self.nodes.push(Node::leaf(NONE));
        let node = &mut self.nodes[parent as usize];
        if node.first_symbol == NONE {
            (node.first_symbol, node.first_child) = (symbol, child);
        } else {
            self.further_children.insert((parent, symbol), child);
        }
        child
    }
}

impl Node {
    fn leaf(code: u32) -> Self {
        Self { code, first_symbol: NONE, first_child: NONE }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patience_bounds_the_search_past_the_last_entry() {
        let mut dictionary = Dictionary::new(256);
        let a = dictionary.longest_match(b"a", 0);
        dictionary.add(a, b"bcdef", 5..6, 256);
        let search = |text: &[u8], patience| {
            let found = dictionary.longest_match(text, patience);
            (found.code, found.len, found.overshoot)
        };
        assert_eq!(search(b"abcdefg", 4), (256, 6, 0));
        assert_eq!(search(b"abcdefg", 3), (97, 1, 3));
        assert_eq!(search(b"abcx", 9), (97, 1, 2));
    }
}
