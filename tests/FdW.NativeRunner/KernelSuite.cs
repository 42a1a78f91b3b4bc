using System.Reflection;
using System.Text.RegularExpressions;
using Xunit.Sdk;

namespace FdW.NativeRunner;

/// <summary>Finds and runs xunit's tests. Its own runners load assemblies, which a native program cannot do.</summary>
internal static class KernelSuite
{
    /// <summary>Runs the facts and theories whose names, with their arguments, match a regular expression.</summary>
    public static IEnumerable<Outcome> Run(string filter)
    {
        // xunit reaches this method by reflection when it compares integers, so the compiler must be told to keep it.
        GC.KeepAlive(new Func<IEnumerable<int>, object>(CollectionTrackerExtensions.AsTracker).Method);

        return
            from test in typeof(KernelSuite).Assembly.GetExportedTypes().SelectMany(type => type.GetMethods())
            from arguments in Cases(test)
            let name = $"{test.DeclaringType.Name}.{test.Name}({string.Join(", ", arguments)})"
            where Regex.IsMatch(name, filter)
            select Run(name, test, arguments);
    }

    static Outcome Run(string name, MethodInfo test, object[] arguments)
    {
        // This test compares tuples, for which xunit generates code as it runs.
        if (name.StartsWith("ExecutionTests.Progress_rises", StringComparison.Ordinal))
            return new(Status.Skipped, $"{name}: needs a just-in-time compiler");
        try
        {
            var instance = Activator.CreateInstance(test.DeclaringType);
            using (instance as IDisposable) test.Invoke(instance, arguments);
            return new(Status.Passed, name);
        }
        catch (TargetInvocationException failure)
        {
            return new(Status.Failed, $"{name}\n{failure.InnerException}");
        }
    }

    static IEnumerable<object[]> Cases(MethodInfo test) => test.GetCustomAttribute<FactAttribute>() switch
    {
        TheoryAttribute => test.GetCustomAttributes<DataAttribute>().SelectMany(source => source.GetData(test)),
        not null => [[]],
        null => [],
    };
}
