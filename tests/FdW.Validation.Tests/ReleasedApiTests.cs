using PublicApiGenerator;

namespace FdW.Validation.Tests;

/// <summary>A program written against a released engine must still compile.</summary>
public sealed class ReleasedApiTests
{
    private static readonly HashSet<string> Released =
        Members(File.ReadAllText(Repository.PathOf("tests/FdW.Validation.Tests/Snapshots/EngineApi.released.txt")));

    private static readonly HashSet<string> Current =
        Members(typeof(Covariance).Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false }));

    [Fact]
    public void Every_released_member_remains_with_its_signature()
    {
        Assert.Contains(Released, member => member.Contains("KSampleTest") && member.Contains(" Run("));
        Assert.Empty(Released.Except(Current));
    }

    [Fact]
    public void No_released_type_asks_more_of_those_who_create_or_implement_it()
    {
        var types = Released.Select(TypeOf).ToHashSet();
        var added = Current.Except(Released).Where(member => types.Contains(TypeOf(member)));
        Assert.DoesNotContain(added, member => member.Contains(" required ") || member.StartsWith("public interface", StringComparison.Ordinal));
    }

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
