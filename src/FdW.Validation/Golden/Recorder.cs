using FdW.Validation.Cases;
using FdW.Validation.Checking;

namespace FdW.Validation.Golden;

/// <summary>The <c>record</c> command: writes the reference's results, without a look at the engine's.</summary>
internal static class Recorder
{
    public static void Run(GoldenSession session, GoldenFolder golden, IEnumerable<Case> cases, TextWriter output)
    {
        if (!session.CanLoad(GoldenSession.Reference))
            throw new MissingInputException($"R cannot load {GoldenSession.Reference}. Install it from CRAN to record its results.");

        foreach (var name in session.R.Evaluate("names(synthetic_sets)").AsStrings())
            golden.WriteData(name!, session.Pull(name!));
        golden.WriteCorrections(session.Source, Corrections.Names(session).Select(name => (name, Corrections.Value(session, name, GoldenSession.Reference))));
        foreach (var @case in cases)
        {
            golden.Write(@case, session.RunReference(@case));
            output.WriteLine($"Recorded {@case.Name}");
        }
    }
}
