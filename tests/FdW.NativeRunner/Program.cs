// Runs the facts and theories whose names, with their arguments, match a regular expression.
// xunit's own runners load assemblies, which a native program cannot do.
using System.Reflection;
using System.Text.RegularExpressions;
using Xunit.Sdk;

// xunit reaches this method by reflection when it compares integers, so the compiler must be told to keep it.
GC.KeepAlive(new Func<IEnumerable<int>, object>(CollectionTrackerExtensions.AsTracker).Method);

var filter = new Regex(args.FirstOrDefault() ?? "");
var (passed, failed) = (0, 0);
Console.WriteLine($"The kernels use {Simd.Name}.");
foreach (var test in typeof(Program).Assembly.GetExportedTypes().SelectMany(type => type.GetMethods()))
    foreach (var arguments in Cases(test))
    {
        var name = $"{test.DeclaringType.Name}.{test.Name}({string.Join(", ", arguments)})";
        if (!filter.IsMatch(name)) continue;
        try
        {
            var instance = Activator.CreateInstance(test.DeclaringType);
            using (instance as IDisposable) test.Invoke(instance, arguments);
            Console.WriteLine($"ok {name}");
            passed++;
        }
        catch (TargetInvocationException failure)
        {
            Console.WriteLine($"FAILED {name}\n{failure.InnerException}");
            failed++;
        }
    }
Console.WriteLine($"{passed} passed, {failed} failed");
return failed == 0 && passed > 0 ? 0 : 1;

static IEnumerable<object[]> Cases(MethodInfo test) => test.GetCustomAttribute<FactAttribute>() switch
{
    TheoryAttribute => test.GetCustomAttributes<DataAttribute>().SelectMany(source => source.GetData(test)),
    not null => [[]],
    null => [],
};
