//! One reading of the system, and the questions that the page may put to it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use serde_json::{Value, json};

use super::play::{self, Position};
use super::request::{Fields, missing};
use super::verdicts::Verdicts;
use super::{classes, nets, replay};
use crate::base::{Limits, Result};
use crate::net::Eos;
use crate::search::{Engine, Options};

pub(super) struct Model {
    pub version: u64,
    engine: Engine,
    /// It fires with no symmetry, so that every mode is there to be picked.
    plain: Engine,
    verdicts: Arc<Verdicts>,
}

impl Model {
    pub fn new(eos: &Eos, mut options: Options, version: u64) -> Result<Self> {
        (options.limits.cancel, options.progress) = Default::default();
        let verdicts = Arc::new(Verdicts::new(eos, options.clone())?);
        // The limits on time and memory are for the properties, and playing goes on when those reach them.
        options.limits = Limits { timeout: None, max_memory: None, ..options.limits };
        let engine = Engine::new(eos, &options)?;
        engine.require_exact("the page")?;
        Ok(Self {
            version,
            engine,
            plain: Engine::new(eos, &options.without_symmetry())?,
            verdicts,
        })
    }

    /// Ends whatever is still being worked out for it.
    pub fn abandon(&self) {
        self.engine.options.limits.cancel.store(true, Relaxed);
    }

    pub fn answer(&self, question: &str, json: &Value) -> Result<Value> {
        let (engine, plain) = (&self.engine, &self.plain);
        let fields = Fields { eos: engine.eos(), json };
        match question {
            "system" => Ok(self.system()),
            "net" => nets::picture(engine.group(), fields),
            "state" => Position::of(plain, fields)?.state(fields),
            "modes" => Position::of(plain, fields)?.choices(fields),
            "why" => Position::of(plain, fields)?.why(&fields.transitions()?),
            "follow" => play::follow(plain, fields),
            "replay" => replay::replay(plain, fields),
            "class" => classes::least(engine, &fields.marking("marking")?),
            "graph" => classes::graph(engine, fields),
            "toward" => {
                classes::step_into(engine, &fields.marking("marking")?, &fields.marking("class")?)
            }
            "verdicts" => self.verdicts.so_far(),
            "trace" => self.verdicts.trace(fields),
            _ => Err(missing("question")),
        }
    }

    fn system(&self) -> Value {
        let (eos, group) = (self.engine.eos(), self.engine.group());
        let nets = ["system".to_string()]
            .into_iter()
            .chain(eos.nets().map(|net| eos.net_label(net).text()));
        let warnings = [&eos.notes, &eos.slips(), eos.advice(), self.engine.notes()].concat();
        json!({
            "nets": Value::from_iter(nets),
            "initial": eos.show(eos.initial()),
            "order": group.order().to_string(),
            "symmetry": group.symmetry().name(),
            "warnings": warnings,
        })
    }
}
