//! The fixed limits on input. `docs/limits.md` lists them.

/// Bytes in an input file, together with all that it includes.
pub const FILE_BYTES: usize = 64 << 20;
/// `include` lines in a file and in all that it includes.
pub const INCLUDES: usize = 1000;
/// Levels of brackets, blocks, includes or operators inside one another.
pub const NESTING: usize = 100;
/// Parentheses inside one another in a Maude term, where a long map may be printed that way.
pub const BRACKETS: usize = 20_000;
/// Loop rounds and bag items that one file or property may expand to.
pub const EXPANSION: u64 = 5_000_000;
/// Places over all nets, and also nets.
pub const PLACES: usize = 100_000;
/// Transitions over all nets, and also events.
pub const TRANSITIONS: usize = 200_000;
/// Levels of nets inside one another, the system net included. Also calls inside one another.
pub const DEPTH: usize = 32;
/// Pools of one event, and also transitions that one object transition calls at all levels.
pub const EVENT_PARTS: usize = 10_000;
/// Nodes in an XML document.
pub const XML_NODES: u32 = 8_000_000;
/// Entities that an XML document declares.
pub const XML_ENTITIES: usize = 1000;
/// Conditions of one rule or equation.
pub const CONDITIONS: usize = 100;
/// Operator calls inside one another while a rule file's equations run.
pub const CALL_DEPTH: usize = 20_000;
/// Elements of a bag for which every order is tried, where an operator may depend on the order.
pub const ORDERS_TRIED: usize = 12;
/// Errors reported at once.
pub const ERRORS: usize = 10;
