using FdW.Validation.Cases;
using FdW.Validation.Golden;

namespace FdW.Validation.Checking;

/// <summary>Runs a case in the engine, and judges it against the live reference or its recorded result.</summary>
/// <param name="session">Null where there is no R, which leaves the synthetic cases.</param>
internal sealed class Validator(GoldenFolder golden, GoldenSession? session, bool live)
{
    // Only the R package has these; its own tests replay them.
    private static readonly string[] PackageFields = ["scale", "warned"];

    private readonly Dictionary<string, DataSet> dataSets = [];

    public static Dictionary<string, Field> EngineFields(Recording recording) => recording.Fields.ExceptBy(PackageFields, field => field.Key).ToDictionary();

    public Row Check(Case @case)
    {
        try
        {
            var data = Data(@case.Data);
            var reference = live ? session!.RunReference(@case) : golden.Read(@case);
            ICheckedSampler sampler = live || reference.Draws is null
                ? new LiveSampler(session?.R ?? throw new MissingInputException("needs R to make its draws"), @case, reference.Generator)
                : new ReplaySampler(reference.Draws);
            var ours = EngineRun.Of(@case, data, sampler);
            sampler.Finish();
            return Comparison.Of(@case, EngineFields(reference), ours);
        }
        catch (MissingInputException missing)
        {
            return new Row(@case.Name, Verdict.Skipped, missing.Message);
        }
        catch (Exception failure) when (failure is RandomStreamException or ArgumentException or NumericalFailureException)
        {
            return new Row(@case.Name, Verdict.Disagrees, failure.Message);
        }
    }

    private DataSet Data(string name)
    {
        if (!dataSets.TryGetValue(name, out var data))
            dataSets[name] = data = (live ? null : golden.ReadData(name)) ?? session?.Pull(name) ?? throw new MissingInputException("needs R to read its data");
        return data;
    }
}
