using PublicApiGenerator;

namespace FdW.Validation.Tests;

/// <summary>A program written against a released engine must still compile.</summary>
public sealed class ReleasedApiTests
{
    private static readonly HashSet<string> Current =
        Members(typeof(Covariance).Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false }));

    public static TheoryData<string> Releases => ["0.1.0", "0.2.0"];

    [Theory]
    [MemberData(nameof(Releases))]
    public void Every_released_member_remains_with_its_signature(string version)
    {
        var released = Released(version);
        Assert.Contains(released, member => member.Contains("KSampleTest") && member.Contains(" Run("));
        Assert.Empty(released.Except(Current));
    }

    [Theory]
    [MemberData(nameof(Releases))]
    public void No_released_type_asks_more_of_those_who_create_or_implement_it(string version)
    {
        var released = Released(version);
        var types = released.Select(TypeOf).ToHashSet();
        var added = Current.Except(released).Where(member => types.Contains(TypeOf(member)));
        Assert.DoesNotContain(added, member => member.Contains(" required ") || member.StartsWith("public interface", StringComparison.Ordinal));
    }

    private static HashSet<string> Released(string version) =>
        Members(File.ReadAllText(Repository.PathOf($"tests/FdW.Validation.Tests/Snapshots/EngineApi.{version}.txt")));

    private static string TypeOf(string member) => member[..member.IndexOf('|')];

    // One line for each member, after the declaration of its type.
    private static HashSet<string> Members(string api)
    {
        var (members, type) = (new HashSet<string>(), "");
        foreach (var line in api.ReplaceLineEndings("\n").Split('\n'))
        {
            if (line.StartsWith("    public", StringComparison.Ordinal))
                type = line.Trim();
            else if (line.StartsWith("        ", StringComparison.Ordinal))
                members.Add($"{type}|{line.Trim()}");
        }
        return members;
    }
}
