//! What a round of iterative refinement asks of a method.

use crate::base::Result;

pub(super) trait Corrector {
    /// A correction that cuts the residuals, each as a share of its flow, by about `reduction`. It is `None` if
    /// the method gives up.
    fn correction(
        &self,
        residuals: &[f64],
        flows: &[f64],
        reduction: f64,
    ) -> Result<Option<Vec<f64>>>;
}
