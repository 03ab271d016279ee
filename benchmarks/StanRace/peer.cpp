// Linked with one model that Stan has translated. Every file is in R's dump format, and times are printed in seconds.
//
//   peer DATA names                the names of the parameters' elements, one to a line
//   peer DATA time POINT           one gradient, as the best of 7 rounds of 0.1 s
//   peer DATA chain SEED ID CSV    one chain with Stan's defaults
#include <stan/model/model_header.hpp>
#include <stan/callbacks/stream_writer.hpp>
#include <stan/io/dump.hpp>
#include <stan/io/empty_var_context.hpp>
#include <stan/services/sample/hmc_nuts_diag_e_adapt.hpp>

#include <chrono>
#include <fstream>
#include <iostream>

using Model = stan::model::model_base;
using Clock = std::chrono::steady_clock;

Model& new_model(stan::io::var_context& data, unsigned int seed, std::ostream* messages);

namespace {

double Since(Clock::time_point began) { return std::chrono::duration<double>(Clock::now() - began).count(); }

stan::io::dump Read(const std::string& path) {
  std::ifstream file(path);
  return stan::io::dump(file);
}

// The call that Stan's sampler makes, less its copying of the result.
void Gradient(const Model& model, const Eigen::VectorXd& at) {
  Eigen::Matrix<stan::math::var, Eigen::Dynamic, 1> variables(at.size());
  for (Eigen::Index i = 0; i < at.size(); i++) variables[i] = at[i];
  stan::math::var density = model.log_prob_propto_jacobian(variables, nullptr);
  stan::math::grad(density.vi_);
  stan::math::recover_memory();
}

// The batch doubles until it lasts a round, so the clock is read twice in each.
double TimeGradient(const Model& model, const stan::io::dump& point) {
  Eigen::VectorXd at;
  model.transform_inits(point, at, nullptr);
  std::vector<double> rounds;
  for (long batch = 1; rounds.size() < 7;) {
    const auto began = Clock::now();
    for (long i = 0; i < batch; i++) Gradient(model, at);
    const double taken = Since(began);
    if (taken < 0.1) batch *= 2;
    else rounds.push_back(taken / batch);
  }
  return *std::min_element(rounds.begin(), rounds.end());
}

double TimeChain(Model& model, unsigned seed, unsigned id, const std::string& path) {
  const double radius = 2, step = 1, jitter = 0, accept = 0.8, gamma = 0.05, kappa = 0.75, t0 = 10;
  const int warmup = 1000, draws = 1000, thin = 1, refresh = 0, depth = 10, opening = 75, closing = 50, window = 25;
  std::ofstream file(path);
  stan::callbacks::stream_writer rows(file, "# ");
  stan::callbacks::writer nowhere;
  stan::callbacks::logger quiet;
  stan::callbacks::interrupt never;
  stan::io::empty_var_context random_start;
  const auto began = Clock::now();
  const int status = stan::services::sample::hmc_nuts_diag_e_adapt(
      model, random_start, seed, id, radius, warmup, draws, thin, false, refresh, step, jitter, depth, accept, gamma, kappa, t0,
      opening, closing, window, never, quiet, nowhere, rows, nowhere);
  if (status != 0) throw std::runtime_error("the chain failed");
  return Since(began);
}

}  // namespace

int main(int count, char** words) {
  const std::vector<std::string> args(words, words + count);
  stan::io::dump data = Read(args.at(1));
  Model& model = new_model(data, 1, nullptr);
  if (args.at(2) == "time") {
    std::cout << TimeGradient(model, Read(args.at(3))) << std::endl;
  } else if (args.at(2) == "chain") {
    std::cout << TimeChain(model, std::stoul(args.at(3)), std::stoul(args.at(4)), args.at(5)) << std::endl;
  } else {
    std::vector<std::string> names;
    model.constrained_param_names(names, false, false);
    for (const std::string& name : names) std::cout << name << '\n';
  }
}
