"""The names by which a methodology calls on rules, for each of its sections.

A released rule never changes its results. A fix is a new class under a new name, such as
`net_assets@2`, and the old one stays for the records that used it.
"""

from collections.abc import Mapping, Sequence

from calc.facts.contracts import CONTRACT_TYPES
from calc.facts.instruments import KINDS
from calc.facts.loans import LOAN
from calc.rules import (
    activity,
    analogues,
    averages,
    calibration,
    conditions,
    consequences,
    costs,
    discounted,
    haircuts,
    impairment,
    issues,
    judged,
    liquidity,
    loans,
    market_prices,
    nearest,
    procedure,
    prudence,
    quotations,
    regime,
    shifts,
    trends,
    verdicts,
)
from calc.rules.contracts import credit, exchange, forwards, options, rate_swaps, terms, twins
from calc.rules.contracts.shifts import InputShift
from calc.rules.monitors import bonds, corridors, shares, standing, whole_bank
from calc.rules.parameters import INSTRUMENT_KINDS
from calc.rules.procedure import AdjustmentRule, CheckRule, PriceRule, Rule, TestRule

TESTS: dict[str, type[TestRule]] = {
    "trading_thresholds": activity.TradingThresholds,
    "exchange_quotation": activity.ExchangeQuotation,
    "listed": activity.Listed,
    "recent_quote": quotations.RecentQuote,
    "quote_score": quotations.QuoteScore,
    "steady_quotes": quotations.SteadyQuotes,
    "inactive_regime": regime.InactiveRegime,
    "inadequate_regime": regime.InadequateRegime,
    "security_kind": conditions.SecurityKind,
    "main_market": conditions.MainMarket,
    "issuer_is": conditions.IssuerIs,
    "issuer_events": conditions.IssuerEvents,
    "price_fall": impairment.PriceFall,
    "long_below_face": impairment.LongBelowFace,
    "long_untraded": impairment.LongUntraded,
    "judged_impaired": impairment.JudgedImpaired,
    "coupons_unset": conditions.CouponsUnset,
    "coupons_forecast": judged.CouponsForecast,
    "has_term": conditions.HasTerm,
    "held_as": conditions.HeldAs,
    "bought_this_month": conditions.BoughtThisMonth,
    "exchange_contract": exchange.ExchangeContract,
    "contract_trades": exchange.ContractTrades,
    "contract_is": terms.ContractIs,
    "raised_credit_risk": loans.RaisedCreditRisk,
    "any_of": conditions.AnyOf,
    "all_of": conditions.AllOf,
    "none_of": conditions.NoneOf,
}

# These alone may price an active market. The others ask for such prices, and would never end.
OBSERVING: dict[str, type[PriceRule]] = {
    "weighted_average_price": market_prices.WeightedAveragePrice,
    "exchange_market_price": market_prices.ExchangeMarketPrice,
    "foreign_exchange_price": market_prices.ForeignExchangePrice,
    "quoted_price": market_prices.QuotedPrice,
    "latest_market_price": market_prices.LatestMarketPrice,
    "average_price": averages.AveragePrice,
    "blended_price": averages.BlendedPrice,
}

STEPS: dict[str, type[PriceRule]] = OBSERVING | {
    "placement_price": issues.PlacementPrice,
    "main_issue_price": issues.MainIssuePrice,
    "offer_price": issues.OfferPrice,
    "nearest_bond": nearest.NearestBond,
    "bond_analogues": analogues.BondAnalogues,
    "share_analogues": analogues.ShareAnalogues,
    "index_trend": trends.IndexTrend,
    "risk_free_curve": discounted.RiskFreeCurve,
    "rate_plus_default_probability": discounted.RatePlusDefaultProbability,
    "net_assets": costs.NetAssets,
    "purchase_cost": costs.PurchaseCost,
    "settlement_price": exchange.SettlementPrice,
    "twin_price": twins.TwinPrice,
    "forward": forwards.Forward,
    "currency_swap": forwards.CurrencySwap,
    "rate_swap": rate_swaps.RateSwap,
    "option": options.Option,
    "loan_flows": loans.LoanFlows,
    "judged_price": judged.JudgedPrice,
    "judged_analogue": judged.JudgedAnalogue,
    "judged_rate": judged.JudgedRate,
    "not_valued": verdicts.NotValued,
}

ADJUSTMENTS: dict[str, type[AdjustmentRule]] = {
    "haircut": haircuts.Haircut,
    "age_haircut": haircuts.AgeHaircut,
    "missed_threshold": haircuts.MissedThreshold,
    "score_haircut": haircuts.ScoreHaircut,
    "liquidity_tiers": liquidity.LiquidityTiers,
    "yield_shift": shifts.YieldShift,
    "input_shift": InputShift,
    "counterparty_credit": credit.CounterpartyCredit,
    "expected_credit_loss": loans.ExpectedCreditLoss,
    "market_price_cap": prudence.MarketPriceCap,
    "monitored_excess": consequences.MonitoredExcess,
    "judged_adjustment": judged.JudgedAdjustment,
}

CHECKS: dict[str, type[CheckRule]] = {
    "near_market": prudence.NearMarket,
    "regime_score": regime.RegimeScore,
    "downgrade": consequences.Downgrade,
    "warn_when": verdicts.WarnWhen,
}

MONITORS: dict[str, type[Rule]] = {
    "curve_spread": bonds.CurveSpread,
    "index_yield": bonds.IndexYield,
    "price_centre": bonds.PriceCentre,
    "index_move": shares.IndexMove,
    "day_range": shares.DayRange,
    "fx_corridor": corridors.FxCorridor,
    "no_sign": standing.NoSign,
    "active_market": standing.ActiveMarket,
    "material_change": standing.MaterialChange,
    "intent_renewed": standing.IntentRenewed,
    "income_certain": standing.IncomeCertain,
    "portfolio_deviation": whole_bank.PortfolioDeviation,
    "held_to_maturity": whole_bank.HeldToMaturity,
}

CALIBRATIONS: dict[str, type[Rule]] = {"spread_medians": calibration.SpreadMedians}

SECTIONS: dict[str, tuple[type, Mapping[str, type[Rule]]]] = {
    "tests": (procedure.Test, TESTS),
    "steps": (procedure.Step, STEPS),
    "adjustments": (procedure.Adjustment, ADJUSTMENTS),
    "checks": (procedure.Check, CHECKS),
    "monitors": (procedure.Monitor, MONITORS),
    "calibrations": (procedure.Calibration, CALIBRATIONS),
}

# The kinds of instrument that each step can price.
PRICES: dict[str, Sequence[str]] = {
    **dict.fromkeys(STEPS, KINDS),
    **dict.fromkeys(("offer_price", "nearest_bond", "bond_analogues"), ("bond",)),
    **dict.fromkeys(("risk_free_curve", "rate_plus_default_probability"), ("bond",)),
    **dict.fromkeys(("share_analogues", "net_assets"), ("share", "receipt", "fund")),
    **dict.fromkeys(("judged_price", "not_valued"), INSTRUMENT_KINDS),
    "judged_rate": (*KINDS, LOAN),
    "settlement_price": ("future", "forward", "option"),
    "twin_price": CONTRACT_TYPES,
    "forward": ("forward", "future"),
    "currency_swap": ("fx_swap",),
    "rate_swap": ("rate_swap",),
    "option": ("option",),
    "loan_flows": (LOAN,),
}
# The monitors that serve only some kinds.
MONITORED: dict[str, Sequence[str]] = {
    **dict.fromkeys(("curve_spread", "index_yield"), ("bond",)),
    **dict.fromkeys(("price_centre", "index_move", "day_range", "material_change"), KINDS),
    "fx_corridor": ("forward", "future", "fx_swap"),
}
NEED_ACTIVE_PRICES = (
    "main_issue_price",
    "nearest_bond",
    "bond_analogues",
    "share_analogues",
    "index_trend",
    "judged_analogue",
)
MAY_BE_LEVEL_1 = (
    *OBSERVING,
    "placement_price",
    "main_issue_price",
    "settlement_price",
    "not_valued",
)
