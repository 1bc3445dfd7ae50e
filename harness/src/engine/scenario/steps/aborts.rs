//! `abort`: the ways in which an SDO transfer may end.

use canrig_input::same_name;
use canrig_input::yaml::OneOrMany;
use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::client::SdoError;

use crate::engine::master::{StepError, TransferError};
use crate::engine::scenario::compile::{Compiled, Compiler};
use crate::engine::scenario::values::Text;

#[derive(Clone, Default)]
pub(super) struct Endings {
    pub(super) success: bool,
    codes: Vec<AbortCode>,
    any_code: bool,
    timeout: bool,
    /// The failures, as the user wrote them.
    failures: Vec<String>,
}

impl Endings {
    pub(super) fn parse(plan: &Compiler<'_>, abort: Option<OneOrMany<Text>>) -> Compiled<Self> {
        let mut endings = Self { success: abort.is_none(), ..Self::default() };
        let Some(OneOrMany(texts)) = abort else { return Ok(endings) };
        plan.reject_if(texts.is_empty(), "`abort` names no code")?;
        for text in texts {
            match plan.code(&text)? {
                Some(code) => endings.codes.push(AbortCode(code)),
                None if same_name(&text, "any") => endings.any_code = true,
                None if same_name(&text, "timeout") => endings.timeout = true,
                None if same_name(&text, "none") => {
                    endings.success = true;
                    continue;
                }
                None => {
                    let cause = "expected a code such as 0x06020000, `any`, `timeout` or `none`";
                    return Err(plan.error(text.span, cause));
                }
            }
            endings.failures.push(text.value);
        }
        Ok(endings)
    }

    pub(super) fn allows_failure(&self) -> bool {
        !self.failures.is_empty()
    }

    /// What is expected of the transfer that `what` names, unless that is plain success.
    pub(super) fn expected(&self, what: &str) -> Option<String> {
        let succeeds = if self.success { " succeeds or" } else { "" };
        let failures = self.failures.join(" or ");
        self.allows_failure().then(|| format!("{what}{succeeds} ends in abort {failures}"))
    }

    /// The result of a transfer that was allowed to succeed; `None` after an allowed failure.
    pub(super) fn judge<T>(
        &self,
        expected: &str,
        result: Result<T, TransferError>,
    ) -> Result<Option<T>, StepError> {
        let is_wanted = |code| self.any_code || self.codes.contains(&code);
        match result {
            Ok(value) if self.success => Ok(Some(value)),
            Ok(_) => Err(StepError::failed(expected, "it succeeded")),
            Err(TransferError::Sdo(SdoError::Abort(code))) if is_wanted(code) => Ok(None),
            Err(TransferError::Sdo(SdoError::Timeout(_))) if self.timeout => Ok(None),
            Err(error) => Err(error.expected(expected)),
        }
    }
}
