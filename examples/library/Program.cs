// Compares two conversion rates, with the model and the data in memory. Run it with: dotnet run --project examples/library
using Catena.Client;

Model model = Model.FromText(
    """
    data {
      array[2] int<lower=0> visitors;
      array[2] int<lower=0> buyers;
    }
    parameters {
      vector<lower=0, upper=1>[2] rate;
    }
    model {
      buyers ~ binomial(visitors, rate);
    }
    generated quantities {
      real lift = rate[2] - rate[1];
    }
    """,
    name: "conversion");
int[] visitors = [1200, 1150], buyers = [48, 66];
ModelData data = ModelData.FromValues(("visitors", visitors), ("buyers", buyers));

await using CatenaClient catena = new(store: ".catena");
Summary fit = await catena.FitAsync(model, data, new FitOptions { Seed = 1, UntilEss = 2000 });

Console.WriteLine(fit.Converged ? "The chains converged." : "The chains did not converge.");
foreach (string warning in fit.Warnings)
    Console.WriteLine(warning);
Console.WriteLine($"Lift: {fit["lift"].Mean:P1}, 95% interval {fit["lift"].HpdLow:P1} to {fit["lift"].HpdHigh:P1}");

double[][] lift = await catena.ReadDrawsAsync(fit.Run!.Name, "lift");
Console.WriteLine($"Probability that the second page is better: {lift.SelectMany(chain => chain).Average(draw => draw > 0 ? 1 : 0):P0}");
