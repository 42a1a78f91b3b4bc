using FdW.RBridge.Session;
using FdW.Validation.Cases;
using FdW.Validation.Golden;

namespace FdW.Validation.Checking;

/// <summary>The <c>validate</c> command: against the live reference where R has it, and against its recorded results elsewhere.</summary>
internal static class ValidateCommand
{
    public static int Run(GoldenFolder golden, RSessionOptions options, Selection selection, bool recorded, TextWriter output)
    {
        using var session = GoldenSession.StartIfInstalled(options);
        var live = !recorded && session?.CanLoad(GoldenSession.Reference) == true;
        var reason = recorded ? "As asked" : session is null ? "R is not installed" : $"R cannot load {GoldenSession.Reference}";
        var firstLine = live
            ? $"Comparing with the live reference: {session!.Source}."
            : $"{reason}: comparing with the recorded results of {golden.ReadCorrections()["source"]}.";
        return ValidationReport.Write(
            output,
            firstLine,
            selection.Cases.Select(new Validator(golden, session, live).Check),
            Corrections.Check(session, golden, live, selection));
    }
}
