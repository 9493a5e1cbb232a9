//! The commands that read or set a mode of the run, or tell of its surroundings.

use super::state::Engine;
use crate::teco::build::Mode;
use crate::teco::clock;
use crate::teco::code::Environment;
use crate::teco::fault::{ErrorCode, Step};
use crate::teco::flags::Flag;
use crate::teco::value::Radix;

/// That of the TECO-C whose behaviour this is.
const VERSION: i64 = 147;
/// What `-1EJ` returns on Unix.
const UNIX: i64 = 25858;

impl Engine<'_> {
    #[inline(never)]
    pub(super) fn environment(&mut self, command: Environment) -> Step {
        let result = self.read_or_set(command)?;
        self.has_initial_modes =
            self.radix == Radix::Decimal && self.flags.building() == Mode::INITIAL;
        result.map_or(Ok(()), |value| self.pending.operand(value))
    }

    /// Returns the command's value, if it has one.
    fn read_or_set(&mut self, command: Environment) -> Step<Option<i64>> {
        match command {
            Environment::Radix => match self.pending.setting() {
                Some((_, base)) => self.radix = Radix::new(base)?,
                None => return Ok(Some(self.radix as i64)),
            },
            Environment::SetRadix(radix) => {
                self.pending.clear();
                self.radix = radix;
            }
            Environment::Flag(flag) => return Ok(self.flag(flag)),
            Environment::TextCase(case) => match self.pending.argument()? {
                None => self.flags.text_case = Some(case),
                Some(0) => self.flags.text_case = None,
                Some(_) => return Err(ErrorCode::Arg.saying("^V and ^W take no value but 0")),
            },
            Environment::TerminalSetting => return self.terminal_setting().map(Some),
            Environment::AtFormFeed => match self.pending.setting() {
                Some((_, n)) => self.files.at_form_feed = n == -1,
                None => return Ok(Some(-i64::from(self.files.at_form_feed))),
            },
            Environment::AtEnd => return Ok(Some(-i64::from(self.files.input().at_end))),
            Environment::RegisterSpace => {
                return Ok(Some(self.registers.global_text_length() as i64));
            }
            Environment::Date => return Ok(Some(clock::date(clock::now()))),
            Environment::Time => return Ok(Some(clock::time(clock::now()))),
            Environment::Version => match self.pending.setting() {
                Some(_) => return Err(ErrorCode::Nyi.saying("EO cannot set the version")),
                None => return Ok(Some(VERSION)),
            },
            Environment::System => match self.pending.counts() {
                (None, Some(-1)) => return Ok(Some(UNIX)),
                (None, None | Some(0)) => return Ok(Some(std::process::id().into())),
                _ => return Err(ErrorCode::Nyi.saying("EJ takes no value but -1 or 0")),
            },
            Environment::SystemCommand => {
                return Err(
                    ErrorCode::Iec.saying("EG is refused, for system commands are never run")
                );
            }
        }
        Ok(None)
    }

    fn flag(&mut self, flag: Flag) -> Option<i64> {
        let old = self.flags.get(flag);
        // `-^X` is the usual short form of `-1^X`. Before any other flag, a minus negates it.
        let arguments = match flag {
            Flag::SearchCase => {
                let (m, n) = self.pending.counts();
                n.map(|n| (m, n))
            }
            _ => self.pending.setting(),
        };
        match arguments {
            None => return Some(old),
            Some((None, n)) => self.flags.set(flag, n),
            Some((Some(m), n)) => self.flags.set(flag, old & !m | n),
        }
        None
    }

    /// `:W`
    fn terminal_setting(&mut self) -> Step<i64> {
        let (m, n) = self.pending.counts();
        let index = usize::try_from(n.unwrap_or(0)).ok();
        let setting = index.and_then(|index| self.flags.terminal_settings.get_mut(index));
        let setting =
            setting.ok_or_else(|| ErrorCode::Arg.saying("the settings of :W are 0 to 9"))?;
        *setting = m.unwrap_or(*setting);
        Ok(*setting)
    }
}
