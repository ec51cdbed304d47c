//! Named stochastic methods. Each is proximal gradient with an estimator, a sampler, a step rule
//! and a preconditioner chosen for it, so each is an entry and no more.

use super::prelude::*;
use super::proximal_gradient::entry;

const STEP_LINE: &str = r"x^{k+1} = \operatorname{prox}_{\tau g}(x^k - \tau \tilde\nabla^k)";
const EM_SCALING: &str = r"D = \frac{x^k + \delta}{K^\top 1 + 1.5\, r''(x^k)\, (x^k + \delta)}";
const SCALED_STEP: &str =
    r"x^{k+1} = \operatorname{prox}_{\tau_k D g}(x^k - \tau_k D \tilde\nabla^k)";

pub(crate) const SGD: Algorithm = entry("sgd", "SGD", Family::Stochastic)
    .summary("Stochastic gradient descent: fast at first, then held back by its own noise.")
    .rule(&[r"x^{k+1} = \operatorname{prox}_{\tau_k g}(x^k - \tau_k\, n \nabla h_i(x^k))"])
    .condition("The steps must decay. The default is 1/(2nL_max(1 + 0.01k/n)).")
    .memory("A few images.")
    .source("Robbins and Monro (1951)")
    .presets(&[Name(ESTIMATOR.key, "sgd")]);

pub(crate) const IGD: Algorithm = entry("igd", "Incremental gradient", Family::Stochastic)
    .summary("SGD with the subsets in a fixed order.")
    .rule(&[r"x^{k+1} = \operatorname{prox}_{\tau_k g}(x^k - \tau_k\, n \nabla h_i(x^k))"])
    .condition(SGD.condition)
    .memory(SGD.memory)
    .source("Bertsekas (2011); the order is Herman and Meyer's (1993)")
    .presets(&[Name(ESTIMATOR.key, "sgd"), Name(SAMPLING.key, "herman-meyer")]);

pub(crate) const GROWING_BATCHES: Algorithm =
    entry("growing-batches", "Growing batches", Family::Stochastic)
        .summary("SGD that averages more and more subsets, in place of shrinking its step.")
        .rule(&[r"\tilde\nabla^k = \frac{n}{|B_k|} \sum_{i \in B_k} \nabla h_i(x^k)", STEP_LINE])
        .condition(
            "The batch grows geometrically until it holds all the data; the step is 1/(2nL_max).",
        )
        .memory(SGD.memory)
        .source("Byrd, Chin, Nocedal and Wu (2012)")
        .presets(&[Name(ESTIMATOR.key, "growing")]);

pub(crate) const ADAGRAD: Algorithm = entry("adagrad", "AdaGrad", Family::Stochastic)
    .summary("SGD whose step, pixel by pixel, shrinks with the gradients seen so far.")
    .rule(&[
        r"s^k = s^{k-1} + (\tilde\nabla^k)^2, \quad T_k = \tau / \sqrt{s^k}",
        r"x^{k+1} = \operatorname{prox}_{T_k g}(x^k - T_k \tilde\nabla^k)",
    ])
    .condition("Approaches the optimum like 1/√k. The default τ is half a typical pixel.")
    .memory(SGD.memory)
    .source("Duchi, Hazan and Singer (2011)")
    .presets(&[Name(ESTIMATOR.key, "sgd"), Name(STEP_RULE.key, "adagrad")]);

pub(crate) const RMSPROP: Algorithm = entry("rmsprop", "RMSProp", Family::Stochastic)
.summary("AdaGrad that forgets old gradients, so that its steps do not vanish.")
.rule(&[r"s^k = \rho s^{k-1} + (1 - \rho)(\tilde\nabla^k)^2, \quad T_k = \tau / \sqrt{s^k}", r"x^{k+1} = \operatorname{prox}_{T_k g}(x^k - T_k \tilde\nabla^k)"])
.condition("Reaches a neighbourhood of the optimum that shrinks with τ, by default 4 % of a typical pixel.")
.memory(SGD.memory)
.source("Tieleman and Hinton (2012)")
.presets(&[Name(ESTIMATOR.key, "sgd"), Name(STEP_RULE.key, "rmsprop")]);

pub(crate) const ADADELTA: Algorithm = entry("adadelta", "AdaDelta", Family::Stochastic)
    .summary("RMSProp that takes its step size from its own recent moves.")
    .rule(&[
        r"T_k = \operatorname{RMS}[\Delta x]^{k-1} / \operatorname{RMS}[\tilde\nabla]^k",
        r"x^{k+1} = \operatorname{prox}_{T_k g}(x^k - T_k \tilde\nabla^k)",
    ])
    .condition("No guarantee: it reaches a neighbourhood of the optimum.")
    .memory(SGD.memory)
    .source("Zeiler (2012)")
    .presets(&[Name(ESTIMATOR.key, "sgd"), Name(STEP_RULE.key, "adadelta")]);

pub(crate) const ADAM: Algorithm = entry("adam", "Adam", Family::Stochastic)
.summary("Deep learning's favourite: RMSProp with momentum.")
.rule(&[r"m^k = \beta_1 m^{k-1} + (1 - \beta_1) \tilde\nabla^k, \quad s^k = \beta_2 s^{k-1} + (1 - \beta_2) (\tilde\nabla^k)^2", r"T_k = \tau / \sqrt{\hat s^k}, \quad x^{k+1} = \operatorname{prox}_{T_k g}(x^k - T_k \hat m^k)"])
.condition(RMSPROP.condition)
.memory(SGD.memory)
.source("Kingma and Ba (2015)")
.presets(&[Name(ESTIMATOR.key, "sgd"), Name(STEP_RULE.key, "adam")]);

pub(crate) const SAGA: Algorithm = entry("saga", "SAGA", Family::VarianceReduced)
.summary("Corrects each subset's gradient by a table of the latest ones, so that the noise dies away.")
.rule(&[r"\tilde\nabla^k = n (\nabla h_i(x^k) - \gamma_i) + \sum_j \gamma_j, \quad \gamma_i \leftarrow \nabla h_i(x^k)", STEP_LINE])
.condition("τ ≤ 1/(3nL_max), with subsets drawn at random.")
.memory("A few images and one sinogram; or, in the standard form, an image for each subset.")
.source("Defazio, Bach and Lacoste-Julien (2014)")
.presets(&[Name(ESTIMATOR.key, "saga")]);

pub(crate) const SAG: Algorithm = entry("sag", "SAG", Family::VarianceReduced)
    .summary("Steps along the sum of each subset's latest gradient: biased, but calm.")
    .rule(&[
        r"\gamma_i \leftarrow \nabla h_i(x^k), \quad \tilde\nabla^k = \sum_j \gamma_j",
        STEP_LINE,
    ])
    .condition(
        "Proven for τ = 1/(16nL_max). The default is SAGA's 1/(3nL_max), which works in practice.",
    )
    .memory(SAGA.memory)
    .source("Le Roux, Schmidt and Bach (2012)")
    .presets(&[Name(ESTIMATOR.key, "sag")]);

pub(crate) const IAGA: Algorithm = entry("iaga", "IAGA", Family::VarianceReduced)
.summary("SAGA with the subsets in a fixed order. Erratic when there are many.")
.rule(&[r"\tilde\nabla^k = n (\nabla h_i(x^k) - \gamma_i) + \sum_j \gamma_j, \quad \gamma_i \leftarrow \nabla h_i(x^k)", STEP_LINE])
.condition("Needs a step that shrinks with the number of subsets; the default is SAGA's.")
.memory(SAGA.memory)
.source("After Blatt, Hero and Gauchman (2007)")
.presets(&[Name(ESTIMATOR.key, "saga"), Name(SAMPLING.key, "herman-meyer")]);

pub(crate) const SVRG: Algorithm = entry("svrg", "SVRG", Family::VarianceReduced)
    .summary(
        "Corrects each subset's gradient by a full gradient, taken now and then at a snapshot.",
    )
    .rule(&[
        r"\tilde\nabla^k = n (\nabla h_i(x^k) - \nabla h_i(\bar x)) + \nabla h(\bar x)",
        r"\bar x \leftarrow x^k \text{ every } t \text{ steps}",
        STEP_LINE,
    ])
    .condition(
        "Proven for τ < 1/(4nL_max). The default is 1/(3nL_max), and far larger steps often work.",
    )
    .memory("A few images and one sinogram of residuals; or only the snapshot.")
    .source("Johnson and Zhang (2013); Xiao and Zhang (2014)")
    .presets(&[Name(ESTIMATOR.key, "svrg")]);

pub(crate) const LSVRG: Algorithm = entry("lsvrg", "Loopless SVRG", Family::VarianceReduced)
    .summary("SVRG that tosses a coin for when to take a snapshot.")
    .rule(&[
        r"\tilde\nabla^k = n (\nabla h_i(x^k) - \nabla h_i(\bar x)) + \nabla h(\bar x)",
        r"\bar x \leftarrow x^k \text{ with probability } 1/t",
        STEP_LINE,
    ])
    .condition("Proven for τ = 1/(6nL_max). The default is 1/(3nL_max).")
    .memory(SVRG.memory)
    .source("Kovalev, Horváth and Richtárik (2020)")
    .presets(&[Name(ESTIMATOR.key, "lsvrg")]);

pub(crate) const SARAH: Algorithm = entry("sarah", "SARAH", Family::VarianceReduced)
    .summary("Corrects the last estimate by one subset's change, restarting from a full gradient.")
    .rule(&[
        r"\tilde\nabla^k = n (\nabla h_i(x^k) - \nabla h_i(x^{k-1})) + \tilde\nabla^{k-1}",
        STEP_LINE,
    ])
    .condition("τ < 1/(nL_max); the default is a third of that.")
    .memory("A few images.")
    .source("Nguyen, Liu, Scheinberg and Takáč (2017)")
    .presets(&[Name(ESTIMATOR.key, "sarah")]);

pub(crate) const SPIDER: Algorithm = entry("spider", "SPIDER", Family::VarianceReduced)
.summary("SARAH with batches of √n subsets and a full gradient every √n steps.")
.rule(&[r"\tilde\nabla^k = \frac{n}{|B|} \sum_{i \in B} (\nabla h_i(x^k) - \nabla h_i(x^{k-1})) + \tilde\nabla^{k-1}", STEP_LINE])
.condition("τ = 1/(2nL_max), the constant step of SpiderBoost. It needs no convexity.")
.memory(SARAH.memory)
.source("Fang, Li, Lin and Zhang (2018); Wang et al. (2019)")
.presets(&[Name(ESTIMATOR.key, "spider")]);

pub(crate) const SARGE: Algorithm = entry("sarge", "SARGE", Family::VarianceReduced)
.summary("SARAH's recursion with SAGA's table, so that it needs no full gradients.")
.rule(&[r"u = \nabla h_i(x^k) - \theta \nabla h_i(x^{k-1}), \quad \theta = 1 - 1/n", r"\tilde\nabla^k = n (u - \psi_i) + \sum_j \psi_j + \theta \tilde\nabla^{k-1}, \quad \psi_i \leftarrow u", STEP_LINE])
.condition("Proven for τ of order 1/(n√n L_max). The default is 1/(3nL_max).")
.memory("A few images and one sinogram.")
.source("Driggs, Liang and Schönlieb (2022)")
.presets(&[Name(ESTIMATOR.key, "sarge")]);

pub(crate) const BSREM: Algorithm = entry("bsrem", "BSREM", Family::Emission)
    .summary("OSEM with a regulariser and a shrinking step, which ends the limit cycle.")
    .rule(&[
        r"\tilde\nabla^k = n \nabla h_i(x^k), \quad \tau_k = 1/(1 + ck/n)",
        EM_SCALING,
        SCALED_STEP,
    ])
    .condition("The steps must decay, and their sum must not be finite.")
    .memory("A few images.")
    .source("De Pierro and Yamagishi (2001); Ahn and Fessler (2003)")
    .presets(&[
        Name(ESTIMATOR.key, "sgd"),
        Name(SAMPLING.key, "herman-meyer"),
        Name(PRECONDITIONER.key, "em"),
        Number(STEP_SCALE.key, 2.0),
        Number(DECAY.key, 0.1),
        Subsets(24),
    ]);

pub(crate) const SVREM: Algorithm = entry("svrem", "Variance-reduced EM", Family::Emission)
    .summary("The EM step with SVRG's estimate: OSEM's pace, without its limit cycle.")
    .rule(&[
        r"\tilde\nabla^k = n (\nabla h_i(x^k) - \nabla h_i(\bar x)) + \nabla h(\bar x)",
        r"\bar x \leftarrow x^k \text{ every } t \text{ steps}",
        EM_SCALING,
        SCALED_STEP,
    ])
    .condition("Converges in practice with a constant step, by default a third of EM's.")
    .memory(SVRG.memory)
    .source("After Kereta et al. (2021)")
    .presets(&[Name(ESTIMATOR.key, "svrg"), Name(PRECONDITIONER.key, "em"), Subsets(24)]);

pub(crate) const PETRIC: Algorithm = entry("petric", "PETRIC SVRG", Family::Emission)
.summary("The recipe that won the PETRIC challenge: preconditioned SVRG with steps falling from 3 to 0.5.")
.rule(&[r"\tilde\nabla^k = n (\nabla h_i(x^k) - \nabla h_i(\bar x)) + \nabla h(\bar x)", r"\bar x \leftarrow x^k \text{ every } t \text{ steps}", EM_SCALING, SCALED_STEP])
.condition("No guarantee: its first steps are deliberately long.")
.memory(SVREM.memory)
.source("Ehrhardt, Kereta and Schramm, the winning entry of PETRIC (2024)")
.presets(&[
        Name(ESTIMATOR.key, "svrg"),
        Name(SAMPLING.key, "shuffle"),
        Name(PRECONDITIONER.key, "em"),
        Name(STEP_RULE.key, "settling"),
        Number(STEP.key, 3.0),
        Subsets(25),
    ]);
