namespace Coarsen.Studies

open Coarsen

/// The power law y = Factor · x^Exponent that fits best, by least squares on the logarithms.
type Growth =
    {
        /// The growth rate.
        Exponent: float
        /// y at x = 1.
        Factor: float
        /// The share of the variance of log y that the law explains.
        RSquared: float
        /// The number of cases in the fit.
        Points: int
    }

/// Fitted growth rates.
[<RequireQualifiedAccess>]
module Growth =
    /// Reads a numeric axis, or else the measured quantity of this name or heading.
    let internal variable (name: string) (results: Results) : Row -> float option =
        let measured =
            results.Quantities
            |> List.tryFind (fun quantity -> name = quantity.Name || name = quantity.Heading)

        match measured with
        | Some quantity when not (List.contains name (Labels.axesOf results.Rows)) -> Row.value quantity
        | _ ->
            Results.requireAxes [ name ] results
            Labels.numberOn name

    let internal tryFit (x: Row -> float option) (quantity: Quantity) (rows: Row list) : Growth option =
        let points =
            [ for row in rows do
                  match x row, Row.value quantity row, row.Failure with
                  | Some x, Some y, None when System.Double.IsFinite(log x + log y) -> log x, log y
                  | _ -> () ]

        if (List.distinctBy fst points).Length < 2 then
            None
        else
            let meanX, meanY = List.averageBy fst points, List.averageBy snd points

            let sum term =
                points |> List.sumBy (fun (x, y) -> term (x - meanX) (y - meanY))

            let xx, xy, yy = sum (fun x _ -> x * x), sum (*), sum (fun _ y -> y * y)

            Some
                { Exponent = xy / xx
                  Factor = exp (meanY - xy / xx * meanX)
                  RSquared = if yy = 0.0 then 1.0 else xy * xy / (xx * yy)
                  Points = points.Length }

    /// Fits a quantity against a numeric axis, or against another quantity by its heading, such as "H/h".
    let fit (against: string) (quantity: Quantity) (results: Results) : Growth =
        Results.requireMeasured quantity results

        tryFit (variable against results) quantity results.Rows
        |> Option.defaultWith (fun () ->
            Stage.fail
                $"A growth rate needs positive values of {quantity.Name} at two or more positive values of '{against}'.")
