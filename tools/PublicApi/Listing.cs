using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace Coarsen.PublicApi;

/// <summary>An assembly's public surface as sorted lines, each complete in itself, for C# and F# alike.</summary>
internal static class Listing
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    // The attributes that change how a caller writes a name.
    private static readonly string[] Marks =
        ["AutoOpen", "RequireQualifiedAccess", "CompilationArgumentCounts", "Extension", "RequiredMember", "ParamArray", "ParamCollection", "Obsolete"];

    public static IEnumerable<string> Of(Assembly assembly) => assembly.GetExportedTypes()
        .Where(type => !(type.IsNested && type.Name == "Tags"))
        .OrderBy(Name, StringComparer.Ordinal)
        .SelectMany(type => type.GetMembers(Declared).Where(member => !member.Name.Contains('@')).Select(Describe).OfType<string>().Order(StringComparer.Ordinal)
            .Select(member => $"{Name(type)}.{member}").Prepend(Header(type)));

    private static string Header(Type type)
    {
        string kind = type.IsEnum ? "enum" : type.IsValueType ? "struct" : type.IsInterface ? "interface"
            : (type.IsAbstract, type.IsSealed) switch { (true, true) => "static class", (true, _) => "abstract class", (_, true) => "sealed class", _ => "class" };
        IEnumerable<string> bases = type.IsEnum ? [] : type.GetInterfaces().Append(type.BaseType).OfType<Type>()
            .Where(parent => parent.IsVisible && parent != typeof(object) && parent != typeof(ValueType)).Select(Name).Order(StringComparer.Ordinal);
        return $"{Name(type)}: {string.Join(", ", bases.Prepend(kind))}{Attributes(type.CustomAttributes)}";
    }

    private static string? Describe(MemberInfo member) => member switch
    {
        FieldInfo field when (field.IsPublic || field.IsFamily) && !field.IsSpecialName =>
            $"{field.Name}: {Static(field.IsStatic)}{Name(field.FieldType)}{(field.IsLiteral ? " = " + Literal(field.GetRawConstantValue()) : "")}",
        PropertyInfo property when property.GetAccessors(nonPublic: true).Where(IsVisible).ToArray() is [MethodInfo first, ..] accessors =>
            $"{property.Name}{(property.GetIndexParameters() is [_, ..] indices ? Parameters(indices) : "")}: "
            + $"{Static(first.IsStatic)}{Name(property.PropertyType)} {{ {string.Join(' ', accessors.Select(Accessor).Order(StringComparer.Ordinal))} }}",
        ConstructorInfo constructor when IsVisible(constructor) => "new" + Parameters(constructor.GetParameters()),
        MethodInfo method when IsVisible(method) && !IsImplied(method) =>
            $"{method.Name}{Arguments(method.GetGenericArguments())}{Parameters(method.GetParameters())}: {Static(method.IsStatic)}{Name(method.ReturnType)}",
        _ => null,
    } is string line ? line + Attributes(member.CustomAttributes) : null;

    private static bool IsVisible(MethodBase method) => method.IsPublic || method.IsFamily || method.IsFamilyOrAssembly;

    /// <summary>Accessors, and what the compilers write for records and unions, which their other lines imply.</summary>
    private static bool IsImplied(MethodInfo method) =>
        method.Name.Split('_') is ["get" or "set", _, ..]
        || (method.IsDefined(typeof(CompilerGeneratedAttribute)) && method.Name is "Equals" or "GetHashCode" or "CompareTo" or "ToString" or "<Clone>$");

    private static string Accessor(MethodInfo method) =>
        method.ReturnParameter.GetRequiredCustomModifiers().Contains(typeof(IsExternalInit)) ? "init" : method.Name[..3];

    private static string Static(bool isStatic) => isStatic ? "static " : "";

    private static string Parameters(ParameterInfo[] parameters) => "(" + string.Join(", ", parameters.Select(parameter =>
        $"{(parameter.IsOut ? "out " : "")}{Name(parameter.ParameterType)} {parameter.Name}"
        + (parameter.HasDefaultValue ? " = " + Literal(parameter.RawDefaultValue) : "") + Attributes(parameter.CustomAttributes))) + ")";

    private static string Attributes(IEnumerable<CustomAttributeData> attributes) => string.Concat(
        from attribute in attributes
        let name = attribute.AttributeType.Name.Replace("Attribute", "", StringComparison.Ordinal)
        where Marks.Contains(name)
        orderby name
        select attribute.ConstructorArguments is [{ Value: IEnumerable<CustomAttributeTypedArgument> groups }]
            ? $" [curried {string.Join(' ', groups.Select(group => group.Value))}]"
            : $" [{name}]");

    private static string Literal(object? value) => value is null ? "default" : Convert.ToString(value, CultureInfo.InvariantCulture)!;

    private static string Arguments(Type[] types) => types.Length == 0 ? "" : $"<{string.Join(", ", types.Select(Name))}>";

    private static string Name(Type type)
    {
        if (type.GetElementType() is Type element)
        {
            return Name(element) + type.Name[element.Name.Length..];
        }

        string owner = type.IsGenericParameter || type.Namespace?.Split('.')[0] is "System" or "Microsoft" ? ""
            : (type.DeclaringType is null ? type.Namespace : Name(type.DeclaringType)) + ".";
        return owner + type.Name.Split('`')[0] + Arguments(type.GetGenericArguments());
    }
}
