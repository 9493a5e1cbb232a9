//! The records of `[X*]`, whose members routines count and index.
//!
//! A list of two or more is a member and a tail. Its node also holds how many members it has,
//! and one further tail, so chosen that any member is few steps away (Myers's random-access
//! stack). A loop over a long list therefore does not take quadratic time.

use super::area::{CLASS, CLASS_BITS, COMPONENTS, Header, NodeId, Records, halves, pair};

/// No role has this kind.
const LONG_LIST: u8 = 0x80;
const FACTS: usize = COMPONENTS + 2;

impl Header {
    /// Makes this the header of `[X][X*]`.
    pub(in crate::cc) fn of_long_list(self) -> Self {
        self.of_kind(LONG_LIST, 1)
    }

    #[inline(always)]
    pub(in crate::cc) fn is_long_list(&self) -> bool {
        (self.words[CLASS] >> CLASS_BITS) as u8 == LONG_LIST
    }
}

impl Records {
    /// Completes the node of `[X][X*]`, once it has its components.
    pub(in crate::cc) fn finish_list(&mut self, list: NodeId) {
        let tail = self.component(list, 1);
        let (members, near) = self.list(tail);
        let (near_members, far) = self.list(near);
        let is_even = members - near_members == near_members - self.members(far);
        let skip = if is_even { far } else { tail };
        self.words[list.at(FACTS)] = pair(members + 1, skip.0 as u32);
    }

    #[inline]
    pub(in crate::cc) fn members(&self, list: NodeId) -> u32 {
        self.list(list).0
    }

    /// Member `index`, counted from 1.
    #[inline]
    pub(in crate::cc) fn member(&self, list: NodeId, index: i64) -> Option<NodeId> {
        match index {
            1 => Some(self.component(list, 0)),
            _ => self.later_member(list, index),
        }
    }

    #[inline(never)]
    fn later_member(&self, mut list: NodeId, index: i64) -> Option<NodeId> {
        let passed = u32::try_from(index).ok()?.checked_sub(1)?;
        let wanted = self.members(list).checked_sub(passed).filter(|&n| n > 0)?;
        loop {
            let (members, skip) = self.list(list);
            if members == wanted {
                return Some(self.component(list, 0));
            }
            list = match self.members(skip) >= wanted {
                true => skip,
                false => self.component(list, 1),
            };
        }
    }

    /// How many members a list has, and its further tail.
    #[inline(always)]
    fn list(&self, node: NodeId) -> (u32, NodeId) {
        if self.kind(node) != LONG_LIST {
            return (1, node);
        }
        let (members, skip) = halves(self.words[node.at(FACTS)]);
        (members, NodeId(skip as usize))
    }
}
