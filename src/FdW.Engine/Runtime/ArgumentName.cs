namespace FdW.Runtime;

/// <summary>How a message names an argument: as the caller knows it, in whichever language that is.</summary>
internal static class ArgumentName
{
    /// <summary>The host's names for the engine's arguments. A host that owns the engine sets them once.</summary>
    public static IReadOnlyDictionary<string, string>? InHost { get; set; }

    public static string Quoted(string name) => $"`{InHost?.GetValueOrDefault(name) ?? name}`";
}
