# Generated from the schemas by `make openapi`.
openapi: 3.1.0
info:
  summary: 'A REST service for reliability computations: life distributions, warranty forecasts and test plans.'
  description: |
    - A computation is a `POST`, and keeps no state. Random numbers follow `seed`: one request has one answer.
    - Light work answers `200`. Heavy work answers `202` with a job. `Prefer: wait=60` waits for its result instead.
    - An estimate is `{"estimate", "lower", "upper"}`. What is infinite, undefined or not asked for is `null`.
    - Every result has `settings`, each choice in force, and `warnings`. Read the warnings before you use the numbers.
    - A fit returns a `model`, which every route that takes one accepts unchanged. Times are in any one unit.
    - `?format=svg`, `png`, `csv` or `html` gives a result's plot, table or report. So does `Accept`.
    - `null` for an optional member means that it is absent. A number may be a plain decimal string, such as `"1650.00"`.
    - An unknown member is refused. Errors are RFC 9457 problem documents, whose `errors` point to the wrong members.
    - `/v1` needs a key only where the service is configured with keys.
  license:
    name: Not stated
    identifier: LicenseRef-not-stated
  title: Fieldlife
  version: 0.6.0
servers:
- url: /
tags:
- name: Life data
  description: From ages at failure and suspension to a life distribution, and what follows from it.
- name: Warranty
  description: From shipments and returns to forecasts, reserves and spares.
- name: Regression
  description: 'What drives life: stresses, covariates and groups.'
- name: Degradation
  description: Life and remaining life from readings of wear.
- name: Repairable systems
  description: Growth, recurrent repairs, availability and maintenance.
- name: Work orders
  description: From a maintenance system's export to bad actors and the lives of components.
- name: Test plans
  description: How long to test, how many units, and what a test shows.
- name: Systems
  description: The reliability of a whole, from that of its parts.
- name: Simulation
  description: Monte Carlo studies of the estimators.
- name: Batches
  description: Thousands of computations in one call.
- name: Files
  description: Check a file before you compute with it.
- name: Jobs
  description: Work that was queued.
- name: Service
  description: Health, metrics and this reference. None of them needs a key.
security:
- {}
- bearer: []
- apiKey: []
paths:
  /v1/fits:
    post:
      tags: [Life data]
      summary: Fit a life distribution, with bounds on its parameters, B-lives and reliability
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds life data, with `time` and `status`,
        or `start` and `end`. With a file, the request''s other members go in the query. A JSON list of flat objects, or OData
        such as `{"value": [...]}`, is read as such a file.'
      operationId: fits
      x-title: Life distribution
      x-main-options: [distribution, times, by_mode, fixed.shape, group_by]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: method
        in: query
        description: 'The method by which the distribution is fitted. Default: `"mle"`.'
        schema:
          type: string
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
      - name: fixed
        in: query
        description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}. In the query it
          is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: plotting_position
        in: query
        description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
          Default: `"benard"`.'
        schema:
          type: string
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
      - name: prior
        in: query
        description: 'For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
          a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion. In the query it is JSON, or
          else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: replications
        in: query
        description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which to report reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: distribution
        in: query
        description: 'The distribution to fit. Default: `"weibull"`.'
        schema:
          type: string
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: weibull
      - name: by_mode
        in: query
        description: 'Also analyse each failure `mode`, for any number of them: a fit for each, their combination, and the
          life if one were cured.'
        schema:
          type: boolean
      - name: mode_distributions
        in: query
        description: 'With `by_mode`: the distribution to fit to each named mode. A mode that is not named here gets `distribution`.
          In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/stress_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/profile_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/serial_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FitRequest'
            examples:
              Failures and suspensions:
                value:
                  data:
                    failures: [410, 675, 820, 1010, 1185, 1390]
                    suspensions:
                    - time: 1500
                      count: 4
                  probabilities: [0.1]
                  times: [500]
              Inspections, with likelihood-ratio bounds:
                value:
                  data:
                    intervals:
                    - start: 0
                      end: 6
                      count: 4
                    - start: 6
                      end: 12
                      count: 11
                    - start: 12
                      end: 18
                      count: 17
                    suspensions:
                    - time: 18
                      count: 968
                  distribution: lognormal
                  bounds: likelihood_ratio
                  times: [24, 36]
              No failures (Weibayes):
                value:
                  data:
                    suspensions:
                    - time: 1000
                      count: 12
                  fixed:
                    shape: 2
                  sides: lower
                  confidence: 0.9
                  times: [500]
              Three failure modes:
                value:
                  data:
                    failures:
                    - time: 920
                      mode: bearing
                    - time: 1130
                      mode: bearing
                    - time: 1260
                      mode: bearing
                    - time: 1340
                      mode: bearing
                    - time: 1480
                      mode: bearing
                    - time: 1590
                      mode: bearing
                    - time: 1710
                      mode: bearing
                    - time: 1880
                      mode: bearing
                    - time: 45
                      mode: seal
                    - time: 160
                      mode: seal
                    - time: 390
                      mode: seal
                    - time: 610
                      mode: seal
                    - time: 1020
                      mode: seal
                    - time: 1650
                      mode: seal
                    - time: 540
                      mode: winding
                    - time: 870
                      mode: winding
                    - time: 1210
                      mode: winding
                    - time: 1420
                      mode: winding
                    - time: 1930
                      mode: winding
                    suspensions:
                    - time: 2000
                      count: 11
                  by_mode: true
                  probabilities: [0.1]
                  times: [1000]
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              Life data:
                value: |
                  time,status,count
                  410,failure,1
                  675,failure,1
                  820,failure,2
                  1010,failure,1
                  1185,failure,3
                  1390,failure,2
                  1500,suspension,14
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Life data:
                value: "time\tstatus\tcount\n410\tfailure\t1\n675\tfailure\t1\n820\tfailure\t2\n1010\tfailure\t1\n1185\tfailure\t\
                  3\n1390\tfailure\t2\n1500\tsuspension\t14\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/FitResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/comparisons:
    post:
      tags: [Life data]
      summary: Rank distributions on the same data, or set estimators side by side
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds life data, with `time` and `status`,
        or `start` and `end`. With a file, the request''s other members go in the query. A JSON list of flat objects, or OData
        such as `{"value": [...]}`, is read as such a file.'
      operationId: comparisons
      x-title: Best distribution
      x-main-options: [times]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: method
        in: query
        description: 'The method by which the distribution is fitted. Default: `"mle"`.'
        schema:
          type: string
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
      - name: fixed
        in: query
        description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}. In the query it
          is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: plotting_position
        in: query
        description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
          Default: `"benard"`.'
        schema:
          type: string
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
      - name: prior
        in: query
        description: 'For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
          a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion. In the query it is JSON, or
          else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: replications
        in: query
        description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - name: methods
        in: query
        description: The fitting methods to compare.
        schema:
          type: array
          minItems: 1
          items:
            type: string
            description: The name of a fitting method.
            enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry,
              tierney_kadane]
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which to report reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: distributions
        in: query
        description: The distributions to rank. By default, they are the eight that have one or two parameters. With `methods`,
          the default is the Weibull alone.
        schema:
          type: array
          minItems: 1
          items:
            type: string
            description: The name of a distribution.
            enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
              weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
      - name: distribution
        in: query
        description: A single distribution to fit, in place of `distributions`.
        schema:
          type: string
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/stress_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/profile_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/serial_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ComparisonRequest'
            examples:
              The best distribution:
                value:
                  data:
                    failures: [410, 520, 675, 730, 820, 905, 1010, 1185, 1240, 1390]
                    suspensions:
                    - time: 1500
                      count: 4
              Methods side by side:
                value:
                  data:
                    intervals:
                    - start: 0
                      end: 3
                      count: 212
                    - start: 3
                      end: 6
                      count: 305
                    - start: 6
                      end: 9
                      count: 371
                    - start: 9
                      end: 12
                      count: 392
                    suspensions:
                    - time: 12
                      count: 48720
                  methods: [mle, rrx, rry]
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              Life data:
                value: |
                  time,status,count
                  410,failure,1
                  675,failure,1
                  820,failure,2
                  1010,failure,1
                  1185,failure,3
                  1390,failure,2
                  1500,suspension,14
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Life data:
                value: "time\tstatus\tcount\n410\tfailure\t1\n675\tfailure\t1\n820\tfailure\t2\n1010\tfailure\t1\n1185\tfailure\t\
                  3\n1390\tfailure\t2\n1500\tsuspension\t14\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/ComparisonResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/survival-curves:
    post:
      tags: [Life data]
      summary: 'Estimate reliability with no distribution: Kaplan-Meier, Nelson-Aalen, Turnbull or a life table'
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds life data, with `time` and `status`,
        or `start` and `end`. With a file, the request''s other members go in the query. A JSON list of flat objects, or OData
        such as `{"value": [...]}`, is read as such a file.'
      operationId: survivalCurves
      x-title: Survival curve
      x-main-options: [times, by_mode]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which to report reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: method
        in: query
        description: The estimator of the curve. The default is `turnbull` if the data has intervals, and otherwise `kaplan_meier`.
        schema:
          type: string
          enum: [kaplan_meier, nelson_aalen, turnbull, life_table]
      - name: boundaries
        in: query
        description: 'For `life_table`: the rising ages that divide its rows. By default the inspection ages, or round steps.'
        schema:
          type: array
          minItems: 1
          items:
            type: number
            minimum: 0
      - name: by_mode
        in: query
        description: 'Also analyse each failure `mode`, for any number of them: its cumulative incidence, its curve alone,
          and the curve if it were cured.'
        schema:
          type: boolean
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/stress_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/profile_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/serial_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SurvivalCurveRequest'
            examples:
              Kaplan-Meier:
                value:
                  data:
                    failures: [410, 675, 820, 1010, 1185, 1390]
                    suspensions:
                    - 700
                    - time: 1500
                      count: 3
                  times: [500, 1000]
              Turnbull, on overlapping inspections:
                value:
                  data:
                    intervals:
                    - [0, 6]
                    - [3, 9]
                    - [4, 12]
                    - [8, 14]
                    - [10, 18]
                    - [13, 20]
                    suspensions: [15, 24, 24]
                  times: [9, 18]
              Three failure modes:
                value:
                  data:
                    failures:
                    - time: 920
                      mode: bearing
                    - time: 1130
                      mode: bearing
                    - time: 1260
                      mode: bearing
                    - time: 1340
                      mode: bearing
                    - time: 1480
                      mode: bearing
                    - time: 1590
                      mode: bearing
                    - time: 1710
                      mode: bearing
                    - time: 1880
                      mode: bearing
                    - time: 45
                      mode: seal
                    - time: 160
                      mode: seal
                    - time: 390
                      mode: seal
                    - time: 610
                      mode: seal
                    - time: 1020
                      mode: seal
                    - time: 1650
                      mode: seal
                    - time: 540
                      mode: winding
                    - time: 870
                      mode: winding
                    - time: 1210
                      mode: winding
                    - time: 1420
                      mode: winding
                    - time: 1930
                      mode: winding
                    suspensions:
                    - time: 2000
                      count: 11
                  by_mode: true
                  probabilities: [0.1]
                  times: [1000]
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              Life data:
                value: |
                  time,status,count
                  410,failure,1
                  675,failure,1
                  820,failure,2
                  1010,failure,1
                  1185,failure,3
                  1390,failure,2
                  1500,suspension,14
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Life data:
                value: "time\tstatus\tcount\n410\tfailure\t1\n675\tfailure\t1\n820\tfailure\t2\n1010\tfailure\t1\n1185\tfailure\t\
                  3\n1390\tfailure\t2\n1500\tsuspension\t14\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/SurvivalCurveResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/evaluations:
    post:
      tags: [Life data]
      summary: 'Evaluate a model: reliability, failure rate, B-lives, remaining life and the bathtub phase'
      operationId: evaluations
      x-title: Evaluation of a model
      x-main-options: [model, times, time_unit, age]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaluationRequest'
            examples:
              Failure rates in FIT:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.8
                      scale: 90000
                  times: [1000, 8766]
                  time_unit: hours
              Remaining life, with bounds:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 2.4
                      scale: 1500
                    covariance:
                    - [0.09, -4.0]
                    - [-4.0, 8100]
                  age: 1000
                  times: [250]
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EvaluationResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/reserves:
    post:
      tags: [Warranty]
      summary: Set a warranty reserve from tables of sales and claims, with its run-off and roll-forward
      description: 'The body is JSON; or the files `sales`, `claims` and optionally `products`; or one workbook with a sheet
        for each; or one table of units joined to their claims. With files, the request''s other members go in the query.
        In a JSON body or as a file, each table may also be OData, such as `{"value": [...]}`, or a list of flat objects with
        the ERP''s own field names.'
      operationId: warrantyReserves
      x-title: Warranty reserve
      x-main-options: [as_of, warranty_length, usage_limit, currency, opening]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: warranty_length
        in: query
        description: Months of cover, from the start of service.
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 360
      - name: usage_limit
        in: query
        description: Cover also ends at this reading of the claims' `usage`.
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 1000000000000.0
      - name: cost_per_claim
        in: query
        description: The cost to use for claims that have none.
        schema:
          type: number
          minimum: 0
          maximum: 1000000000000.0
      - name: service_delay
        in: query
        description: The mean months from sale to service, where sales have no `service_date`.
        schema:
          type: number
          minimum: 0
          maximum: 36
      - name: reporting_lag
        in: query
        description: The mean months from failure to report, where claims have no `failure_date`.
        schema:
          type: number
          minimum: 0
          maximum: 36
      - name: family
        in: query
        description: The product family. A product with few claims borrows from the other products of its family.
        schema:
          type: string
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: products
        in: query
        description: 'Each product''s own terms. The top-level members are their defaults. In the query it is JSON, or else
          dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: accepted_values
        in: query
        description: Statuses of accepted claims, beyond the usual.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: rejected_values
        in: query
        description: Statuses of rejected claims, beyond the usual.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: as_of
        in: query
        description: The day of the balance sheet, or of the export. Later rows are left out.
        schema:
          type: string
          maxLength: 200
          format: date
      - name: design_changes
        in: query
        description: 'Design changes or fixes. The effect of each is estimated from its own claims. In the query it is JSON,
          or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: discount_rate
        in: query
        description: 'A year, for `present_value`: 0.04 is 4%. Default: `0.0`.'
        schema:
          type: number
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
      - name: cost_inflation
        in: query
        description: 'The rise in a claim''s cost in a year. Default: `0.0`.'
        schema:
          type: number
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
      - name: opening
        in: query
        description: 'The last reserve booked, for a roll-forward. In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: backtest_dates
        in: query
        description: Earlier days from which to forecast again, and compare with the claims since.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
            format: date
      - name: future_sales
        in: query
        description: 'Planned sales. They count in `budget`, but never in the reserve. In the query it is JSON, or else dotted:
          `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: scenarios
        in: query
        description: 'Other covers to price, for one new unit. In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - name: total_row
        in: query
        description: Ends the CSV with a row for the total. Without it, a column of the CSV can be added up.
        schema:
          type: boolean
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - name: sales.date_column
        in: query
        description: 'Tables only. The column of the days of sale: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.quantity_column
        in: query
        description: 'Tables only. The column of the units sold: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.serial_column
        in: query
        description: 'Tables only. The column of the serial numbers, one or several to a cell: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.year_column
        in: query
        description: 'Tables only. The column of the years of sale, where `date` has only the month: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.last_serial_column
        in: query
        description: 'Tables only. The column of the last serial numbers of ranges: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.order_column
        in: query
        description: 'Tables only. The column of the order, delivery or invoice that claims refer to: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.service_date_column
        in: query
        description: 'Tables only. The column of the starts of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.status_column
        in: query
        description: 'Tables only. The column of statuses, such as cancelled or draft: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.payment_status_column
        in: query
        description: 'Tables only. The column of statuses of payment, such as refunded: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.type_column
        in: query
        description: 'Tables only. The column of the kinds of document, such as credit note: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.cancelled_column
        in: query
        description: 'Tables only. The column of marks on cancelled rows: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.is_return_column
        in: query
        description: 'Tables only. The column of marks on returns: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.source_column
        in: query
        description: 'Tables only. The column of the locations that stock moved from: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.destination_column
        in: query
        description: 'Tables only. The column of the locations that stock moved to: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.quantity_in_column
        in: query
        description: 'Tables only. The column of the units that came into stock, where `quantity` has those that went out:
          its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.returned_quantity_column
        in: query
        description: 'Tables only. The column of the units of each row that were taken back: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.line_column
        in: query
        description: 'Tables only. The column of the line numbers within an order: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.unit_column
        in: query
        description: 'Tables only. The column of the units of measure: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_length_column
        in: query
        description: 'Tables only. The column of the lengths of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_unit_column
        in: query
        description: 'Tables only. The column of the units of those lengths: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_end_column
        in: query
        description: 'Tables only. The column of the last days of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.family_column
        in: query
        description: 'Tables only. The column of the products'' families: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.build_date_column
        in: query
        description: 'Tables only. The column of the days or months of build: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      - name: sales.sold_values
        in: query
        description: Tables only. The file's own statuses and types that mean a sale, with commas between.
        schema:
          type: string
        x-table-option: true
      - name: sales.cancelled_values
        in: query
        description: Tables only. The file's own statuses and types of rows to leave out.
        schema:
          type: string
        x-table-option: true
      - name: sales.credit_values
        in: query
        description: Tables only. The file's own statuses and types of rows that undo a sale.
        schema:
          type: string
        x-table-option: true
      - name: sales.length_unit
        in: query
        description: 'Tables only. `days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none.'
        schema:
          type: string
          x-choices: [days, weeks, months, years]
        x-table-option: true
      - name: sales.attribute_columns
        in: query
        description: Tables only. The columns of the units' attributes, such as `Plant,Engine`.
        schema:
          type: string
        x-table-option: true
      - name: sales.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: sales.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: sales.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: sales.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: sales.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: sales.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: claims.date_column
        in: query
        description: 'Tables only. The column of the days on which claims were reported: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.failure_date_column
        in: query
        description: 'Tables only. The column of the days of failure: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.serial_column
        in: query
        description: 'Tables only. The column of the serial numbers: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.order_column
        in: query
        description: 'Tables only. The column of the orders, deliveries or invoices of the sales: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.sale_date_column
        in: query
        description: 'Tables only. The column of the days of sale: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cost_column
        in: query
        description: 'Tables only. The column of the cost of each row; several, with commas between, are added: its name,
          its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.home_cost_column
        in: query
        description: 'Tables only. The column of the cost of each row in the books'' own currency: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cost_part_column
        in: query
        description: 'Tables only. The column of parts of the cost, such as labour, which are added where there is no total:
          its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.unit_cost_column
        in: query
        description: 'Tables only. The column of the cost of one unit, where there is no total: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.currency_column
        in: query
        description: 'Tables only. The column of the currencies of the costs: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.quantity_column
        in: query
        description: 'Tables only. The column of the units claimed for: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.status_column
        in: query
        description: 'Tables only. The column of statuses, such as approved or rejected: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cancelled_column
        in: query
        description: 'Tables only. The column of marks on deleted claims: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.approved_column
        in: query
        description: 'Tables only. The column of yes for an accepted claim, and no for a rejected one: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.rejected_column
        in: query
        description: 'Tables only. The column of marks on rejected claims: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.covered_column
        in: query
        description: 'Tables only. The column of yes for a repair under warranty, and no for another: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.claim_column
        in: query
        description: 'Tables only. The column of the claims'' own numbers, which join the lines of one claim: its name, its
          number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.part_column
        in: query
        description: 'Tables only. The column of the causal parts, or the failure codes: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_column
        in: query
        description: 'Tables only. The column of the readings of the odometer or hour meter at failure: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_unit_column
        in: query
        description: 'Tables only. The column of the units of those readings, such as km or miles: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.entry_type_column
        in: query
        description: 'Tables only. The column of the kinds of entry in a service ledger, of which only usage is a cost: its
          name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.campaign_column
        in: query
        description: 'Tables only. The column of marks on recalls and service actions: a yes, a campaign''s number, or a type
          of claim: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      - name: claims.id_column
        in: query
        description: Tables only. Another name for `claims.claim_column`, which gives each claim's `id`.
        schema:
          type: string
        x-table-option: true
      - name: claims.exchange_rates
        in: query
        description: 'Tables only. What one unit of each currency is worth in the books: `USD:1,EUR:1.08`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.campaign_values
        in: query
        description: Tables only. The values in the column of campaigns that mean one, with commas between.
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_unit
        in: query
        description: 'Tables only. `km` or `miles`: the unit of `usage_limit`. Readings that state the other are converted.'
        schema:
          type: string
          x-choices: [km, miles]
        x-table-option: true
      - name: claims.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: claims.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: claims.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: claims.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: claims.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: claims.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: products.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.warranty_length_column
        in: query
        description: 'Tables only. The column of the lengths of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.warranty_unit_column
        in: query
        description: 'Tables only. The column of the units of those lengths: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.cost_per_claim_column
        in: query
        description: 'Tables only. The column of the cost of a claim: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.service_delay_column
        in: query
        description: 'Tables only. The column of the mean times from sale to service: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.reporting_lag_column
        in: query
        description: 'Tables only. The column of the mean times from failure to report: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.family_column
        in: query
        description: 'Tables only. The column of the products'' families: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.usage_limit_column
        in: query
        description: 'Tables only. The column of the distances or hours at which cover ends: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.length_unit
        in: query
        description: 'Tables only. `days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none.'
        schema:
          type: string
          x-choices: [days, weeks, months, years]
        x-table-option: true
      - name: products.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: products.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: products.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: products.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: products.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: products.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantyReserveRequest'
            examples:
              Quantities and dates, with a roll-forward:
                value:
                  sales:
                  - product: Pump
                    date: '2025-01-15'
                    quantity: 900
                  - product: Pump
                    date: '2025-03-15'
                    quantity: 1100
                  - product: Pump
                    date: '2025-05-15'
                    quantity: 1000
                  - product: Pump
                    date: '2025-07-15'
                    quantity: 1200
                  - product: Pump
                    date: '2025-09-15'
                    quantity: 950
                  claims:
                  - product: Pump
                    sale_date: '2025-01-15'
                    date: '2025-03-04'
                    quantity: 3
                    cost: 390
                  - product: Pump
                    sale_date: '2025-01-15'
                    date: '2025-04-22'
                    quantity: 4
                    cost: 465
                  - product: Pump
                    sale_date: '2025-01-15'
                    date: '2025-06-11'
                    quantity: 5
                    cost: 710
                  - product: Pump
                    sale_date: '2025-01-15'
                    date: '2025-08-19'
                    quantity: 4
                    cost: 430
                  - product: Pump
                    sale_date: '2025-01-15'
                    date: '2025-10-27'
                    quantity: 5
                    cost: 655
                  - product: Pump
                    sale_date: '2025-03-15'
                    date: '2025-05-08'
                    quantity: 4
                    cost: 520
                  - product: Pump
                    sale_date: '2025-03-15'
                    date: '2025-07-14'
                    quantity: 6
                    cost: 695
                  - product: Pump
                    sale_date: '2025-03-15'
                    date: '2025-09-23'
                    quantity: 7
                    cost: 940
                  - product: Pump
                    sale_date: '2025-05-15'
                    date: '2025-07-30'
                    quantity: 4
                    cost: 470
                  - product: Pump
                    sale_date: '2025-05-15'
                    date: '2025-09-02'
                    quantity: 5
                    cost: 680
                  - product: Pump
                    sale_date: '2025-05-15'
                    date: '2025-10-09'
                    quantity: 2
                    cost: 215
                  - product: Pump
                    sale_date: '2025-07-15'
                    date: '2025-08-28'
                    quantity: 2
                    cost: 290
                  - product: Pump
                    sale_date: '2025-07-15'
                    date: '2025-10-16'
                    quantity: 5
                    cost: 600
                  - product: Pump
                    sale_date: '2025-09-15'
                    date: '2025-10-30'
                    quantity: 2
                    cost: 260
                  as_of: '2025-10-31'
                  warranty_length: 12
                  service_delay: 1
                  reporting_lag: 0.5
                  opening:
                    date: '2025-06-30'
                    reserve: 11000
                  confidence: 0.9
              By part, with a usage limit and the price of a longer cover:
                value:
                  sales:
                  - product: Scooter
                    date: '2024-01-15'
                    quantity: 150
                  - product: Scooter
                    date: '2024-06-15'
                    quantity: 180
                  - product: Scooter
                    date: '2024-11-15'
                    quantity: 160
                  - product: Scooter
                    date: '2025-04-15'
                    quantity: 200
                  claims:
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-02-20'
                    part: Display
                    usage: 640
                    cost: 85
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-05-08'
                    part: Display
                    usage: 3900
                    cost: 92
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-09-17'
                    part: Controller
                    usage: 5200
                    cost: 255
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-01-23'
                    part: Battery
                    usage: 13800
                    cost: 790
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-04-11'
                    part: Controller
                    usage: 9100
                    cost: 270
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-07-02'
                    part: Battery
                    usage: 21400
                    cost: 745
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-10-14'
                    part: Battery
                    usage: 15300
                    cost: 820
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2024-07-29'
                    part: Display
                    usage: 1250
                    cost: 78
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2024-11-05'
                    part: Controller
                    usage: 2700
                    cost: 240
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-02-18'
                    part: Display
                    usage: 8800
                    cost: 88
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-06-24'
                    part: Battery
                    usage: 9600
                    cost: 760
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-09-09'
                    part: Controller
                    usage: 17900
                    cost: 285
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2024-12-19'
                    part: Display
                    usage: 710
                    cost: 90
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-03-27'
                    part: Controller
                    usage: 4300
                    cost: 250
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-08-12'
                    part: Display
                    usage: 5100
                    cost: 83
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-10-21'
                    part: Battery
                    usage: 12500
                    cost: 805
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-05-22'
                    part: Display
                    usage: 980
                    cost: 86
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-07-16'
                    part: Controller
                    usage: 1900
                    cost: 265
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-10-03'
                    part: Display
                    usage: 6200
                    cost: 94
                  as_of: '2025-10-31'
                  warranty_length: 24
                  usage_limit: 30000
                  service_delay: 0
                  reporting_lag: 0.5
                  scenarios:
                  - name: 30 months or 40,000 km
                    warranty_length: 30
                    usage_limit: 40000
          multipart/form-data:
            schema:
              type: object
              description: Send `sales` and `claims`, or `file`. Other fields of the form act like members of the query.
              properties:
                sales:
                  type: string
                  format: binary
                  description: The sales, as CSV, TSV, xlsx, Parquet or JSON.
                claims:
                  type: string
                  format: binary
                  description: The claims, as CSV, TSV, xlsx, Parquet or JSON.
                products:
                  type: string
                  format: binary
                  description: The products, as CSV, TSV, xlsx, Parquet or JSON.
                file:
                  type: string
                  format: binary
                  description: A workbook with a sheet for each table, or one joined table.
          text/csv:
            schema:
              type: string
            examples:
              Sales joined to their claims:
                description: Send it with `?as_of=2025-12-31&warranty_length=24`.
                value: |
                  order,product,sale_date,quantity,claim_date,claim_cost
                  D1,PUMP-200,2025-01-14,400,2025-04-22,85.00
                  D1,PUMP-200,2025-01-14,400,2025-09-03,120.50
                  D2,PUMP-200,2025-04-17,350,2025-07-29,64.20
                  D2,PUMP-200,2025-04-17,350,2025-12-16,97.00
                  D3,PUMP-200,2025-08-21,420,2025-11-18,143.75
                  D4,PUMP-200,2025-12-15,380,,
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Sales joined to their claims:
                description: Send it with `?as_of=2025-12-31&warranty_length=24`.
                value: "order\tproduct\tsale_date\tquantity\tclaim_date\tclaim_cost\nD1\tPUMP-200\t2025-01-14\t400\t2025-04-22\t\
                  85.00\nD1\tPUMP-200\t2025-01-14\t400\t2025-09-03\t120.50\nD2\tPUMP-200\t2025-04-17\t350\t2025-07-29\t64.20\n\
                  D2\tPUMP-200\t2025-04-17\t350\t2025-12-16\t97.00\nD3\tPUMP-200\t2025-08-21\t420\t2025-11-18\t143.75\nD4\t\
                  PUMP-200\t2025-12-15\t380\t\t\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WarrantyReserveResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/alerts:
    post:
      tags: [Warranty]
      summary: Find which part, built when and where, has a raised claim rate, from tables of sales and claims
      description: 'The body is JSON; or the files `sales`, `claims` and optionally `products`; or one workbook with a sheet
        for each; or one table of units joined to their claims. With files, the request''s other members go in the query.
        In a JSON body or as a file, each table may also be OData, such as `{"value": [...]}`, or a list of flat objects with
        the ERP''s own field names.'
      operationId: warrantyAlerts
      x-title: Early warning
      x-main-options: [as_of, warranty_length, usage_limit, currency]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: warranty_length
        in: query
        description: Months of cover, from the start of service.
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 360
      - name: usage_limit
        in: query
        description: Cover also ends at this reading of the claims' `usage`.
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 1000000000000.0
      - name: cost_per_claim
        in: query
        description: The cost to use for claims that have none.
        schema:
          type: number
          minimum: 0
          maximum: 1000000000000.0
      - name: service_delay
        in: query
        description: The mean months from sale to service, where sales have no `service_date`.
        schema:
          type: number
          minimum: 0
          maximum: 36
      - name: reporting_lag
        in: query
        description: The mean months from failure to report, where claims have no `failure_date`.
        schema:
          type: number
          minimum: 0
          maximum: 36
      - name: family
        in: query
        description: The product family. A product with few claims borrows from the other products of its family.
        schema:
          type: string
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: products
        in: query
        description: 'Each product''s own terms. The top-level members are their defaults. In the query it is JSON, or else
          dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: accepted_values
        in: query
        description: Statuses of accepted claims, beyond the usual.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: rejected_values
        in: query
        description: Statuses of rejected claims, beyond the usual.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: as_of
        in: query
        description: The day of the balance sheet, or of the export. Later rows are left out.
        schema:
          type: string
          maxLength: 200
          format: date
      - name: design_changes
        in: query
        description: 'Design changes or fixes. The effect of each is estimated from its own claims. In the query it is JSON,
          or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: false_alarm_probability
        in: query
        description: 'The chance of raising any alert at all for a fleet that has no defect. Default: `0.05`.'
        schema:
          type: number
          minimum: 1.0e-09
          maximum: 0.5
          x-default: 0.05
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - name: sales.date_column
        in: query
        description: 'Tables only. The column of the days of sale: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.quantity_column
        in: query
        description: 'Tables only. The column of the units sold: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.serial_column
        in: query
        description: 'Tables only. The column of the serial numbers, one or several to a cell: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.year_column
        in: query
        description: 'Tables only. The column of the years of sale, where `date` has only the month: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.last_serial_column
        in: query
        description: 'Tables only. The column of the last serial numbers of ranges: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.order_column
        in: query
        description: 'Tables only. The column of the order, delivery or invoice that claims refer to: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.service_date_column
        in: query
        description: 'Tables only. The column of the starts of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.status_column
        in: query
        description: 'Tables only. The column of statuses, such as cancelled or draft: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.payment_status_column
        in: query
        description: 'Tables only. The column of statuses of payment, such as refunded: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.type_column
        in: query
        description: 'Tables only. The column of the kinds of document, such as credit note: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.cancelled_column
        in: query
        description: 'Tables only. The column of marks on cancelled rows: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.is_return_column
        in: query
        description: 'Tables only. The column of marks on returns: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.source_column
        in: query
        description: 'Tables only. The column of the locations that stock moved from: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.destination_column
        in: query
        description: 'Tables only. The column of the locations that stock moved to: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.quantity_in_column
        in: query
        description: 'Tables only. The column of the units that came into stock, where `quantity` has those that went out:
          its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.returned_quantity_column
        in: query
        description: 'Tables only. The column of the units of each row that were taken back: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.line_column
        in: query
        description: 'Tables only. The column of the line numbers within an order: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.unit_column
        in: query
        description: 'Tables only. The column of the units of measure: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_length_column
        in: query
        description: 'Tables only. The column of the lengths of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_unit_column
        in: query
        description: 'Tables only. The column of the units of those lengths: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_end_column
        in: query
        description: 'Tables only. The column of the last days of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.family_column
        in: query
        description: 'Tables only. The column of the products'' families: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.build_date_column
        in: query
        description: 'Tables only. The column of the days or months of build: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      - name: sales.sold_values
        in: query
        description: Tables only. The file's own statuses and types that mean a sale, with commas between.
        schema:
          type: string
        x-table-option: true
      - name: sales.cancelled_values
        in: query
        description: Tables only. The file's own statuses and types of rows to leave out.
        schema:
          type: string
        x-table-option: true
      - name: sales.credit_values
        in: query
        description: Tables only. The file's own statuses and types of rows that undo a sale.
        schema:
          type: string
        x-table-option: true
      - name: sales.length_unit
        in: query
        description: 'Tables only. `days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none.'
        schema:
          type: string
          x-choices: [days, weeks, months, years]
        x-table-option: true
      - name: sales.attribute_columns
        in: query
        description: Tables only. The columns of the units' attributes, such as `Plant,Engine`.
        schema:
          type: string
        x-table-option: true
      - name: sales.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: sales.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: sales.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: sales.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: sales.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: sales.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: claims.date_column
        in: query
        description: 'Tables only. The column of the days on which claims were reported: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.failure_date_column
        in: query
        description: 'Tables only. The column of the days of failure: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.serial_column
        in: query
        description: 'Tables only. The column of the serial numbers: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.order_column
        in: query
        description: 'Tables only. The column of the orders, deliveries or invoices of the sales: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.sale_date_column
        in: query
        description: 'Tables only. The column of the days of sale: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cost_column
        in: query
        description: 'Tables only. The column of the cost of each row; several, with commas between, are added: its name,
          its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.home_cost_column
        in: query
        description: 'Tables only. The column of the cost of each row in the books'' own currency: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cost_part_column
        in: query
        description: 'Tables only. The column of parts of the cost, such as labour, which are added where there is no total:
          its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.unit_cost_column
        in: query
        description: 'Tables only. The column of the cost of one unit, where there is no total: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.currency_column
        in: query
        description: 'Tables only. The column of the currencies of the costs: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.quantity_column
        in: query
        description: 'Tables only. The column of the units claimed for: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.status_column
        in: query
        description: 'Tables only. The column of statuses, such as approved or rejected: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cancelled_column
        in: query
        description: 'Tables only. The column of marks on deleted claims: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.approved_column
        in: query
        description: 'Tables only. The column of yes for an accepted claim, and no for a rejected one: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.rejected_column
        in: query
        description: 'Tables only. The column of marks on rejected claims: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.covered_column
        in: query
        description: 'Tables only. The column of yes for a repair under warranty, and no for another: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.claim_column
        in: query
        description: 'Tables only. The column of the claims'' own numbers, which join the lines of one claim: its name, its
          number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.part_column
        in: query
        description: 'Tables only. The column of the causal parts, or the failure codes: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_column
        in: query
        description: 'Tables only. The column of the readings of the odometer or hour meter at failure: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_unit_column
        in: query
        description: 'Tables only. The column of the units of those readings, such as km or miles: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.entry_type_column
        in: query
        description: 'Tables only. The column of the kinds of entry in a service ledger, of which only usage is a cost: its
          name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.campaign_column
        in: query
        description: 'Tables only. The column of marks on recalls and service actions: a yes, a campaign''s number, or a type
          of claim: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      - name: claims.id_column
        in: query
        description: Tables only. Another name for `claims.claim_column`, which gives each claim's `id`.
        schema:
          type: string
        x-table-option: true
      - name: claims.exchange_rates
        in: query
        description: 'Tables only. What one unit of each currency is worth in the books: `USD:1,EUR:1.08`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.campaign_values
        in: query
        description: Tables only. The values in the column of campaigns that mean one, with commas between.
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_unit
        in: query
        description: 'Tables only. `km` or `miles`: the unit of `usage_limit`. Readings that state the other are converted.'
        schema:
          type: string
          x-choices: [km, miles]
        x-table-option: true
      - name: claims.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: claims.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: claims.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: claims.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: claims.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: claims.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: products.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.warranty_length_column
        in: query
        description: 'Tables only. The column of the lengths of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.warranty_unit_column
        in: query
        description: 'Tables only. The column of the units of those lengths: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.cost_per_claim_column
        in: query
        description: 'Tables only. The column of the cost of a claim: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.service_delay_column
        in: query
        description: 'Tables only. The column of the mean times from sale to service: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.reporting_lag_column
        in: query
        description: 'Tables only. The column of the mean times from failure to report: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.family_column
        in: query
        description: 'Tables only. The column of the products'' families: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.usage_limit_column
        in: query
        description: 'Tables only. The column of the distances or hours at which cover ends: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.length_unit
        in: query
        description: 'Tables only. `days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none.'
        schema:
          type: string
          x-choices: [days, weeks, months, years]
        x-table-option: true
      - name: products.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: products.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: products.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: products.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: products.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: products.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantyAlertsRequest'
            examples:
              One plant's bad month:
                value:
                  sales:
                  - product: Pump
                    order: North-1
                    build_date: '2025-01-05'
                    date: '2025-01-20'
                    quantity: 500
                    attributes:
                      plant: North
                  - product: Pump
                    order: South-1
                    build_date: '2025-01-05'
                    date: '2025-01-20'
                    quantity: 500
                    attributes:
                      plant: South
                  - product: Pump
                    order: North-2
                    build_date: '2025-02-05'
                    date: '2025-02-20'
                    quantity: 500
                    attributes:
                      plant: North
                  - product: Pump
                    order: South-2
                    build_date: '2025-02-05'
                    date: '2025-02-20'
                    quantity: 500
                    attributes:
                      plant: South
                  - product: Pump
                    order: North-3
                    build_date: '2025-03-05'
                    date: '2025-03-20'
                    quantity: 500
                    attributes:
                      plant: North
                  - product: Pump
                    order: South-3
                    build_date: '2025-03-05'
                    date: '2025-03-20'
                    quantity: 500
                    attributes:
                      plant: South
                  - product: Pump
                    order: North-4
                    build_date: '2025-04-05'
                    date: '2025-04-20'
                    quantity: 500
                    attributes:
                      plant: North
                  - product: Pump
                    order: South-4
                    build_date: '2025-04-05'
                    date: '2025-04-20'
                    quantity: 500
                    attributes:
                      plant: South
                  - product: Pump
                    order: North-5
                    build_date: '2025-05-05'
                    date: '2025-05-20'
                    quantity: 500
                    attributes:
                      plant: North
                  - product: Pump
                    order: South-5
                    build_date: '2025-05-05'
                    date: '2025-05-20'
                    quantity: 500
                    attributes:
                      plant: South
                  - product: Pump
                    order: North-6
                    build_date: '2025-06-05'
                    date: '2025-06-20'
                    quantity: 500
                    attributes:
                      plant: North
                  - product: Pump
                    order: South-6
                    build_date: '2025-06-05'
                    date: '2025-06-20'
                    quantity: 500
                    attributes:
                      plant: South
                  claims:
                  - order: North-1
                    date: '2025-03-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: North-1
                    date: '2025-05-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: South-1
                    date: '2025-03-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: South-1
                    date: '2025-05-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: North-2
                    date: '2025-04-25'
                    part: Seal
                    quantity: 1
                    cost: 140
                  - order: North-2
                    date: '2025-06-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: South-2
                    date: '2025-04-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: South-2
                    date: '2025-06-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: North-3
                    date: '2025-05-25'
                    part: Seal
                    quantity: 19
                    cost: 2660
                  - order: North-3
                    date: '2025-07-25'
                    part: Seal
                    quantity: 24
                    cost: 3360
                  - order: South-3
                    date: '2025-05-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: South-3
                    date: '2025-07-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: North-4
                    date: '2025-06-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: North-4
                    date: '2025-08-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: South-4
                    date: '2025-06-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: South-4
                    date: '2025-08-25'
                    part: Seal
                    quantity: 4
                    cost: 560
                  - order: North-5
                    date: '2025-07-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: North-5
                    date: '2025-09-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: South-5
                    date: '2025-07-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: South-5
                    date: '2025-09-25'
                    part: Seal
                    quantity: 1
                    cost: 140
                  - order: North-6
                    date: '2025-08-25'
                    part: Seal
                    quantity: 1
                    cost: 140
                  - order: North-6
                    date: '2025-10-25'
                    part: Seal
                    quantity: 3
                    cost: 420
                  - order: South-6
                    date: '2025-08-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  - order: South-6
                    date: '2025-10-25'
                    part: Seal
                    quantity: 2
                    cost: 280
                  as_of: '2025-10-31'
                  warranty_length: 12
                  service_delay: 0
                  reporting_lag: 0.5
                  design_changes:
                  - built_from: '2025-04-01'
                    part: Seal
          multipart/form-data:
            schema:
              type: object
              description: Send `sales` and `claims`, or `file`. Other fields of the form act like members of the query.
              properties:
                sales:
                  type: string
                  format: binary
                  description: The sales, as CSV, TSV, xlsx, Parquet or JSON.
                claims:
                  type: string
                  format: binary
                  description: The claims, as CSV, TSV, xlsx, Parquet or JSON.
                products:
                  type: string
                  format: binary
                  description: The products, as CSV, TSV, xlsx, Parquet or JSON.
                file:
                  type: string
                  format: binary
                  description: A workbook with a sheet for each table, or one joined table.
          text/csv:
            schema:
              type: string
            examples:
              Sales joined to their claims:
                description: Send it with `?as_of=2025-12-31&warranty_length=24`.
                value: |
                  order,product,sale_date,quantity,claim_date,claim_cost
                  D1,PUMP-200,2025-01-14,400,2025-04-22,85.00
                  D1,PUMP-200,2025-01-14,400,2025-09-03,120.50
                  D2,PUMP-200,2025-04-17,350,2025-07-29,64.20
                  D2,PUMP-200,2025-04-17,350,2025-12-16,97.00
                  D3,PUMP-200,2025-08-21,420,2025-11-18,143.75
                  D4,PUMP-200,2025-12-15,380,,
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Sales joined to their claims:
                description: Send it with `?as_of=2025-12-31&warranty_length=24`.
                value: "order\tproduct\tsale_date\tquantity\tclaim_date\tclaim_cost\nD1\tPUMP-200\t2025-01-14\t400\t2025-04-22\t\
                  85.00\nD1\tPUMP-200\t2025-01-14\t400\t2025-09-03\t120.50\nD2\tPUMP-200\t2025-04-17\t350\t2025-07-29\t64.20\n\
                  D2\tPUMP-200\t2025-04-17\t350\t2025-12-16\t97.00\nD3\tPUMP-200\t2025-08-21\t420\t2025-11-18\t143.75\nD4\t\
                  PUMP-200\t2025-12-15\t380\t\t\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WarrantyAlertsResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/forecasts:
    post:
      tags: [Warranty]
      summary: Forecast returns, their cost and the spares to stock, with bounds on what will really be seen
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds a Nevada chart, with `period`, `shipped`
        and a column for each calendar period; or dated records, with `sale_date` and `return_date`; or life data, with `time`
        and `status`, or `start` and `end`. With a file, the request''s other members go in the query. A JSON list of flat
        objects, or OData such as `{"value": [...]}`, is read as such a file.'
      operationId: warrantyForecasts
      x-title: Returns forecast
      x-main-options: [as_of, horizon, warranty_length, cost_per_return, currency, group_by]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: method
        in: query
        description: 'The method by which the distribution is fitted. Default: `"mle"`.'
        schema:
          type: string
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
      - name: fixed
        in: query
        description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}. In the query it
          is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: plotting_position
        in: query
        description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
          Default: `"benard"`.'
        schema:
          type: string
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
      - name: prior
        in: query
        description: 'For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
          a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion. In the query it is JSON, or
          else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: replications
        in: query
        description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - name: as_of
        in: query
        description: 'With `records`: the last day that they cover.'
        schema:
          type: string
          maxLength: 200
          format: date
      - name: period
        in: query
        description: 'With `records`: the length of a period, by default a month.'
        schema:
          type: string
          enum: [month, week, day]
      - name: timing
        in: query
        description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the period.
          Default: `"mid_period"`.'
        schema:
          type: string
          enum: [mid_period, period_start, exact]
          x-default: mid_period
      - name: warranty_length
        in: query
        description: 'The age at which cover ends: in periods, or in the unit of `data`.'
        schema:
          type: number
          minimum: 1.0e-06
          maximum: 1.0e+100
      - name: service_delay
        in: query
        description: 'Periods from shipment to service. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: reporting_delay
        in: query
        description: 'Periods from a failure to the date of its return. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: on_record_error
        in: query
        description: 'With `records`: whether a record with an error is refused (the default) or left out.'
        schema:
          type: string
          enum: [refuse, drop]
      - name: exclude_periods
        in: query
        description: Labels of lots to leave out of the fit. Their survivors are still forecast.
        schema:
          type: array
          items:
            type: [string, number]
      - name: horizon
        in: query
        description: 'Periods to forecast. Default: `12`.'
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
          x-default: 12
      - name: distribution
        in: query
        description: 'The family to fit. `auto` chooses among weibull, lognormal and loglogistic. Default: `"auto"`.'
        schema:
          type: string
          enum: [auto, weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: auto
      - name: model
        in: query
        description: 'A life distribution to use in place of a fit, with ages in periods. In the query it is JSON, or else
          dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: interval
        in: query
        description: '`calibrated` bounds the count that will be seen; `poisson` allows for count noise alone. Default: `"calibrated"`.'
        schema:
          type: string
          enum: [calibrated, poisson]
          x-default: calibrated
      - name: future_shipments
        in: query
        description: Units to ship in each period, from the first of the forecast.
        schema:
          type: array
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000
      - name: cost_per_return
        in: query
        description: In any currency.
        schema:
          type: number
          minimum: 0
          maximum: 1.0e+100
      - name: service_level
        in: query
        description: 'The probability that `spares` meets every return. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: exclude_suspect_periods
        in: query
        description: 'Leave out of the fit the lots that a screening finds to lack early returns. Default: `false`.'
        schema:
          type: boolean
          x-default: false
      - name: design_changes
        in: query
        description: The label of the first lot with each changed design. It may be a lot that is still to ship.
        schema:
          type: array
          items:
            type: [string, number]
      - name: season_length
        in: query
        description: Periods in a cycle of seasons, or 0 for none. By default a year, where the lots' labels are dates.
        schema:
          type: number
          minimum: 0
          maximum: 10000
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which `fit` reports reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: period_length
        in: query
        description: 'With `data` or a `model` alone: the length of a period in their unit of time, by default 1.'
        schema:
          type: number
          minimum: 1.0e-100
          maximum: 1.0e+100
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/accepted_values'
      - $ref: '#/components/parameters/rejected_values'
      - $ref: '#/components/parameters/blank_returns'
      - $ref: '#/components/parameters/returns_start'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/stress_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/profile_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/period_column'
      - $ref: '#/components/parameters/shipped_column'
      - $ref: '#/components/parameters/sale_date_column'
      - $ref: '#/components/parameters/return_date_column'
      - $ref: '#/components/parameters/serial_column'
      - $ref: '#/components/parameters/quantity_column'
      - $ref: '#/components/parameters/returned_quantity_column'
      - $ref: '#/components/parameters/cancelled_column'
      - $ref: '#/components/parameters/approved_column'
      - $ref: '#/components/parameters/rejected_column'
      - $ref: '#/components/parameters/covered_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantyForecastRequest'
            examples:
              Monthly lots, with cost and spares:
                value:
                  lots:
                  - period: 2025-01
                    shipped: 4000
                    returns: [5, 17, 21, 26, 22, 30, 27, 33]
                  - period: 2025-02
                    shipped: 2500
                    returns: [2, 12, 15, 13, 19, 16, 22]
                  - period: 2025-03
                    shipped: 3100
                    returns: [4, 9, 12, 18, 14, 19]
                  - period: 2025-04
                    shipped: 3600
                    returns: [6, 19, 27, 24, 33]
                  - period: 2025-05
                    shipped: 4200
                    returns: [3, 18, 19, 28]
                  - period: 2025-06
                    shipped: 3900
                    returns: [5, 13, 24]
                  - period: 2025-07
                    shipped: 4400
                    returns: [4, 21]
                  - period: 2025-08
                    shipped: 4100
                    returns: [6]
                  horizon: 6
                  warranty_length: 24
                  future_shipments: [4000, 4000, 4000]
                  cost_per_return: 85
                  confidence: 0.9
              Dated records:
                value:
                  records:
                  - sale_date: '2025-01-14'
                    return_date: null
                    quantity: 480
                  - sale_date: '2025-01-14'
                    return_date: '2025-02-03'
                    quantity: 3
                  - sale_date: '2025-01-20'
                    return_date: '2025-03-21'
                    quantity: 5
                  - sale_date: '2025-02-11'
                    return_date: null
                    quantity: 610
                  - sale_date: '2025-02-11'
                    return_date: '2025-02-26'
                    quantity: 1
                  - sale_date: '2025-02-17'
                    return_date: '2025-03-30'
                    quantity: 6
                  - sale_date: '2025-03-12'
                    return_date: null
                    quantity: 550
                  as_of: '2025-03-31'
                  horizon: 3
              A new product, from a model:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.3
                      scale: 110
                  future_shipments: [1000, 1500, 2000]
                  horizon: 12
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: |
                  period,shipped,2025-01,2025-02,2025-03,2025-04,2025-05,2025-06
                  2025-01,4000,5,17,21,26,22,30
                  2025-02,2500,,2,12,15,13,19
                  2025-03,3100,,,4,9,12,18
                  2025-04,3600,,,,6,19,27
                  2025-05,4200,,,,,3,18
                  2025-06,3900,,,,,,5
          text/tab-separated-values:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: "period\tshipped\t2025-01\t2025-02\t2025-03\t2025-04\t2025-05\t2025-06\n2025-01\t4000\t5\t17\t21\t\
                  26\t22\t30\n2025-02\t2500\t\t2\t12\t15\t13\t19\n2025-03\t3100\t\t\t4\t9\t12\t18\n2025-04\t3600\t\t\t\t6\t\
                  19\t27\n2025-05\t4200\t\t\t\t\t3\t18\n2025-06\t3900\t\t\t\t\t\t5\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/WarrantyForecastResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/backtests:
    post:
      tags: [Warranty]
      summary: Replay the forecast from earlier cut-offs, and measure its error and coverage
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds a Nevada chart, with `period`, `shipped`
        and a column for each calendar period; or dated records, with `sale_date` and `return_date`. With a file, the request''s
        other members go in the query. A JSON list of flat objects, or OData such as `{"value": [...]}`, is read as such a
        file.'
      operationId: warrantyBacktests
      x-title: Backtest of a forecast
      x-main-options: [as_of, horizon, cutoffs]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: method
        in: query
        description: 'The method by which the distribution is fitted. Default: `"mle"`.'
        schema:
          type: string
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
      - name: fixed
        in: query
        description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}. In the query it
          is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: plotting_position
        in: query
        description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
          Default: `"benard"`.'
        schema:
          type: string
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
      - name: prior
        in: query
        description: 'For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
          a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion. In the query it is JSON, or
          else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: replications
        in: query
        description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - name: as_of
        in: query
        description: 'With `records`: the last day that they cover.'
        schema:
          type: string
          maxLength: 200
          format: date
      - name: period
        in: query
        description: 'With `records`: the length of a period, by default a month.'
        schema:
          type: string
          enum: [month, week, day]
      - name: timing
        in: query
        description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the period.
          Default: `"mid_period"`.'
        schema:
          type: string
          enum: [mid_period, period_start, exact]
          x-default: mid_period
      - name: warranty_length
        in: query
        description: 'The age at which cover ends: in periods, or in the unit of `data`.'
        schema:
          type: number
          minimum: 1.0e-06
          maximum: 1.0e+100
      - name: service_delay
        in: query
        description: 'Periods from shipment to service. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: reporting_delay
        in: query
        description: 'Periods from a failure to the date of its return. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: on_record_error
        in: query
        description: 'With `records`: whether a record with an error is refused (the default) or left out.'
        schema:
          type: string
          enum: [refuse, drop]
      - name: exclude_periods
        in: query
        description: Labels of lots to leave out of the fit. Their survivors are still forecast.
        schema:
          type: array
          items:
            type: [string, number]
      - name: horizon
        in: query
        description: 'Periods to forecast from each cut-off. Default: `3`.'
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
          x-default: 3
      - name: distribution
        in: query
        description: 'The family to fit. `auto` chooses among weibull, lognormal and loglogistic. Default: `"auto"`.'
        schema:
          type: string
          enum: [auto, weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: auto
      - name: model
        in: query
        description: 'A life distribution to use in place of a fit, with ages in periods. In the query it is JSON, or else
          dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: interval
        in: query
        description: '`calibrated` bounds the count that will be seen; `poisson` allows for count noise alone. Default: `"calibrated"`.'
        schema:
          type: string
          enum: [calibrated, poisson]
          x-default: calibrated
      - name: future_shipments
        in: query
        description: Units to ship in each period, from the first of the forecast.
        schema:
          type: array
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000
      - name: cost_per_return
        in: query
        description: In any currency.
        schema:
          type: number
          minimum: 0
          maximum: 1.0e+100
      - name: service_level
        in: query
        description: 'The probability that `spares` meets every return. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: exclude_suspect_periods
        in: query
        description: 'Leave out of the fit the lots that a screening finds to lack early returns. Default: `false`.'
        schema:
          type: boolean
          x-default: false
      - name: design_changes
        in: query
        description: The label of the first lot with each changed design. It may be a lot that is still to ship.
        schema:
          type: array
          items:
            type: [string, number]
      - name: season_length
        in: query
        description: Periods in a cycle of seasons, or 0 for none. By default a year, where the lots' labels are dates.
        schema:
          type: number
          minimum: 0
          maximum: 10000
      - name: cutoffs
        in: query
        description: Periods of history to keep; by default up to twelve, spread evenly.
        schema:
          type: array
          minItems: 1
          items:
            type: integer
            minimum: 1
            maximum: 9007199254740992
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/accepted_values'
      - $ref: '#/components/parameters/rejected_values'
      - $ref: '#/components/parameters/blank_returns'
      - $ref: '#/components/parameters/returns_start'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/period_column'
      - $ref: '#/components/parameters/shipped_column'
      - $ref: '#/components/parameters/sale_date_column'
      - $ref: '#/components/parameters/return_date_column'
      - $ref: '#/components/parameters/serial_column'
      - $ref: '#/components/parameters/quantity_column'
      - $ref: '#/components/parameters/returned_quantity_column'
      - $ref: '#/components/parameters/cancelled_column'
      - $ref: '#/components/parameters/approved_column'
      - $ref: '#/components/parameters/rejected_column'
      - $ref: '#/components/parameters/covered_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantyBacktestRequest'
            examples:
              Two months ahead, from three cut-offs:
                value:
                  lots:
                  - period: 2025-01
                    shipped: 4000
                    returns: [5, 17, 21, 26, 22, 30, 27, 33]
                  - period: 2025-02
                    shipped: 2500
                    returns: [2, 12, 15, 13, 19, 16, 22]
                  - period: 2025-03
                    shipped: 3100
                    returns: [4, 9, 12, 18, 14, 19]
                  - period: 2025-04
                    shipped: 3600
                    returns: [6, 19, 27, 24, 33]
                  - period: 2025-05
                    shipped: 4200
                    returns: [3, 18, 19, 28]
                  - period: 2025-06
                    shipped: 3900
                    returns: [5, 13, 24]
                  - period: 2025-07
                    shipped: 4400
                    returns: [4, 21]
                  - period: 2025-08
                    shipped: 4100
                    returns: [6]
                  horizon: 2
                  cutoffs: [4, 5, 6]
                  confidence: 0.9
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: |
                  period,shipped,2025-01,2025-02,2025-03,2025-04,2025-05,2025-06
                  2025-01,4000,5,17,21,26,22,30
                  2025-02,2500,,2,12,15,13,19
                  2025-03,3100,,,4,9,12,18
                  2025-04,3600,,,,6,19,27
                  2025-05,4200,,,,,3,18
                  2025-06,3900,,,,,,5
          text/tab-separated-values:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: "period\tshipped\t2025-01\t2025-02\t2025-03\t2025-04\t2025-05\t2025-06\n2025-01\t4000\t5\t17\t21\t\
                  26\t22\t30\n2025-02\t2500\t\t2\t12\t15\t13\t19\n2025-03\t3100\t\t\t4\t9\t12\t18\n2025-04\t3600\t\t\t\t6\t\
                  19\t27\n2025-05\t4200\t\t\t\t\t3\t18\n2025-06\t3900\t\t\t\t\t\t5\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/WarrantyBacktestResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/screenings:
    post:
      tags: [Warranty]
      summary: List records with errors, and find lots whose early returns are missing
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds a Nevada chart, with `period`, `shipped`
        and a column for each calendar period; or dated records, with `sale_date` and `return_date`. With a file, the request''s
        other members go in the query. A JSON list of flat objects, or OData such as `{"value": [...]}`, is read as such a
        file.'
      operationId: warrantyScreenings
      x-title: Check of the returns data
      x-main-options: [as_of, window]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: as_of
        in: query
        description: 'With `records`: the last day that they cover.'
        schema:
          type: string
          maxLength: 200
          format: date
      - name: period
        in: query
        description: 'With `records`: the length of a period, by default a month.'
        schema:
          type: string
          enum: [month, week, day]
      - name: timing
        in: query
        description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the period.
          Default: `"mid_period"`.'
        schema:
          type: string
          enum: [mid_period, period_start, exact]
          x-default: mid_period
      - name: warranty_length
        in: query
        description: 'The age at which cover ends: in periods, or in the unit of `data`.'
        schema:
          type: number
          minimum: 1.0e-06
          maximum: 1.0e+100
      - name: service_delay
        in: query
        description: 'Periods from shipment to service. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: reporting_delay
        in: query
        description: 'Periods from a failure to the date of its return. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: window
        in: query
        description: 'Lots in each window: by default 6, or a twentieth of them if that is more.'
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
      - name: max_errors
        in: query
        description: 'The most records to list in `record_errors`. Default: `10000`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 10000
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/accepted_values'
      - $ref: '#/components/parameters/rejected_values'
      - $ref: '#/components/parameters/blank_returns'
      - $ref: '#/components/parameters/returns_start'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/period_column'
      - $ref: '#/components/parameters/shipped_column'
      - $ref: '#/components/parameters/sale_date_column'
      - $ref: '#/components/parameters/return_date_column'
      - $ref: '#/components/parameters/serial_column'
      - $ref: '#/components/parameters/quantity_column'
      - $ref: '#/components/parameters/returned_quantity_column'
      - $ref: '#/components/parameters/cancelled_column'
      - $ref: '#/components/parameters/approved_column'
      - $ref: '#/components/parameters/rejected_column'
      - $ref: '#/components/parameters/covered_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantyScreeningRequest'
            examples:
              Lots, in windows of two:
                value:
                  lots:
                  - period: 2025-01
                    shipped: 4000
                    returns: [5, 17, 21, 26, 22, 30, 27, 33]
                  - period: 2025-02
                    shipped: 2500
                    returns: [2, 12, 15, 13, 19, 16, 22]
                  - period: 2025-03
                    shipped: 3100
                    returns: [4, 9, 12, 18, 14, 19]
                  - period: 2025-04
                    shipped: 3600
                    returns: [6, 19, 27, 24, 33]
                  - period: 2025-05
                    shipped: 4200
                    returns: [3, 18, 19, 28]
                  - period: 2025-06
                    shipped: 3900
                    returns: [5, 13, 24]
                  - period: 2025-07
                    shipped: 4400
                    returns: [4, 21]
                  - period: 2025-08
                    shipped: 4100
                    returns: [6]
                  window: 2
              Records, one of them wrong:
                value:
                  records:
                  - sale_date: '2025-01-14'
                    return_date: null
                    quantity: 480
                  - sale_date: '2025-01-14'
                    return_date: '2025-02-03'
                    quantity: 3
                  - sale_date: '2025-01-20'
                    return_date: '2025-03-21'
                    quantity: 5
                  - sale_date: '2025-02-11'
                    return_date: null
                    quantity: 610
                  - sale_date: '2025-02-11'
                    return_date: '2025-02-26'
                    quantity: 1
                  - sale_date: '2025-02-17'
                    return_date: '2025-03-30'
                    quantity: 6
                  - sale_date: '2025-03-12'
                    return_date: null
                    quantity: 550
                  - serial: A-17
                    sale_date: '2025-03-02'
                    return_date: '2025-02-02'
                  as_of: '2025-03-31'
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: |
                  period,shipped,2025-01,2025-02,2025-03,2025-04,2025-05,2025-06
                  2025-01,4000,5,17,21,26,22,30
                  2025-02,2500,,2,12,15,13,19
                  2025-03,3100,,,4,9,12,18
                  2025-04,3600,,,,6,19,27
                  2025-05,4200,,,,,3,18
                  2025-06,3900,,,,,,5
          text/tab-separated-values:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: "period\tshipped\t2025-01\t2025-02\t2025-03\t2025-04\t2025-05\t2025-06\n2025-01\t4000\t5\t17\t21\t\
                  26\t22\t30\n2025-02\t2500\t\t2\t12\t15\t13\t19\n2025-03\t3100\t\t\t4\t9\t12\t18\n2025-04\t3600\t\t\t\t6\t\
                  19\t27\n2025-05\t4200\t\t\t\t\t3\t18\n2025-06\t3900\t\t\t\t\t\t5\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/WarrantyScreeningResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/shape-trends:
    post:
      tags: [Warranty]
      summary: Fit a family's trend in the Weibull shape, and forecast a whole warranty from its first months
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds a Nevada chart, with `period`, `shipped`
        and a column for each calendar period; or dated records, with `sale_date` and `return_date`; or life data, with `time`
        and `status`, or `start` and `end`. With a file, the request''s other members go in the query. A JSON list of flat
        objects, or OData such as `{"value": [...]}`, is read as such a file.'
      operationId: warrantyShapeTrends
      x-title: Trend in the Weibull shape
      x-main-options: [as_of, warranty_length]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: method
        in: query
        description: 'The method by which the distribution is fitted. Default: `"mle"`.'
        schema:
          type: string
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
      - name: plotting_position
        in: query
        description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
          Default: `"benard"`.'
        schema:
          type: string
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
      - name: prior
        in: query
        description: 'For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
          a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion. In the query it is JSON, or
          else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: replications
        in: query
        description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
        schema:
          type: integer
          minimum: 1
          maximum: 9007199254740992
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - name: as_of
        in: query
        description: 'With `records`: the last day that they cover.'
        schema:
          type: string
          maxLength: 200
          format: date
      - name: period
        in: query
        description: 'With `records`: the length of a period, by default a month.'
        schema:
          type: string
          enum: [month, week, day]
      - name: timing
        in: query
        description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the period.
          Default: `"mid_period"`.'
        schema:
          type: string
          enum: [mid_period, period_start, exact]
          x-default: mid_period
      - name: warranty_length
        in: query
        description: 'The age at which cover ends: in periods, or in the unit of `data`.'
        schema:
          type: number
          minimum: 1.0e-06
          maximum: 1.0e+100
      - name: service_delay
        in: query
        description: 'Periods from shipment to service. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: reporting_delay
        in: query
        description: 'Periods from a failure to the date of its return. Default: `0.0`.'
        schema:
          type: number
          minimum: 0
          maximum: 10000
          x-default: 0.0
      - name: on_record_error
        in: query
        description: 'With `records`: whether a record with an error is refused (the default) or left out.'
        schema:
          type: string
          enum: [refuse, drop]
      - name: exclude_periods
        in: query
        description: Labels of lots to leave out of the fit. Their survivors are still forecast.
        schema:
          type: array
          items:
            type: [string, number]
      - name: scale
        in: query
        description: 'With `shapes`: the Weibull scale that goes with the earliest.'
        schema:
          type: number
          minimum: 1.0e-06
          maximum: 1.0e+100
      - name: b
        in: query
        description: The family's constant, from an older product's data of the same period and timing.
        schema:
          type: number
          minimum: 1.0e-100
          maximum: 1.0e+100
      - name: slope_log_sd
        in: query
        description: 'With `b`: how far the product''s own rise in shape may be off its family''s. Default: `0.2`.'
        schema:
          type: number
          minimum: 0
          maximum: 2
          x-default: 0.2
      - name: early_age
        in: query
        description: 'With `b`, returns up to this age give `a`, and later ones test the trend. Default: `3.0`.'
        schema:
          type: number
          minimum: 1.0e-06
          maximum: 1000000000000.0
          x-default: 3.0
      - name: cutoffs
        in: query
        description: Ages at which to fit a shape; by default 1, 2, 3, 6, 9, 12, 18 and so on.
        schema:
          type: array
          minItems: 1
          items:
            type: number
            minimum: 1.0e-06
            maximum: 1000000000000.0
      - name: times
        in: query
        description: Ages at which to report the forecast; by default up to 36, evenly spread.
        schema:
          type: array
          minItems: 1
          items:
            type: number
            minimum: 1.0e-06
            maximum: 1000000000000.0
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/accepted_values'
      - $ref: '#/components/parameters/rejected_values'
      - $ref: '#/components/parameters/blank_returns'
      - $ref: '#/components/parameters/returns_start'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/stress_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/profile_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/period_column'
      - $ref: '#/components/parameters/shipped_column'
      - $ref: '#/components/parameters/sale_date_column'
      - $ref: '#/components/parameters/return_date_column'
      - $ref: '#/components/parameters/serial_column'
      - $ref: '#/components/parameters/quantity_column'
      - $ref: '#/components/parameters/returned_quantity_column'
      - $ref: '#/components/parameters/cancelled_column'
      - $ref: '#/components/parameters/approved_column'
      - $ref: '#/components/parameters/rejected_column'
      - $ref: '#/components/parameters/covered_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantyShapeTrendRequest'
            examples:
              A family's constants, from an older product's shapes:
                value:
                  shapes:
                  - time: 3
                    shape: 0.52
                  - time: 6
                    shape: 0.6
                  - time: 12
                    shape: 0.69
                  - time: 24
                    shape: 0.77
              An older product's returns:
                value:
                  lots:
                  - period: 2025-01
                    shipped: 4000
                    returns: [5, 17, 21, 26, 22, 30, 27, 33]
                  - period: 2025-02
                    shipped: 2500
                    returns: [2, 12, 15, 13, 19, 16, 22]
                  - period: 2025-03
                    shipped: 3100
                    returns: [4, 9, 12, 18, 14, 19]
                  - period: 2025-04
                    shipped: 3600
                    returns: [6, 19, 27, 24, 33]
                  - period: 2025-05
                    shipped: 4200
                    returns: [3, 18, 19, 28]
                  - period: 2025-06
                    shipped: 3900
                    returns: [5, 13, 24]
                  - period: 2025-07
                    shipped: 4400
                    returns: [4, 21]
                  - period: 2025-08
                    shipped: 4100
                    returns: [6]
                  warranty_length: 24
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: |
                  period,shipped,2025-01,2025-02,2025-03,2025-04,2025-05,2025-06
                  2025-01,4000,5,17,21,26,22,30
                  2025-02,2500,,2,12,15,13,19
                  2025-03,3100,,,4,9,12,18
                  2025-04,3600,,,,6,19,27
                  2025-05,4200,,,,,3,18
                  2025-06,3900,,,,,,5
          text/tab-separated-values:
            schema:
              type: string
            examples:
              A Nevada chart:
                value: "period\tshipped\t2025-01\t2025-02\t2025-03\t2025-04\t2025-05\t2025-06\n2025-01\t4000\t5\t17\t21\t\
                  26\t22\t30\n2025-02\t2500\t\t2\t12\t15\t13\t19\n2025-03\t3100\t\t\t4\t9\t12\t18\n2025-04\t3600\t\t\t\t6\t\
                  19\t27\n2025-05\t4200\t\t\t\t\t3\t18\n2025-06\t3900\t\t\t\t\t\t5\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/WarrantyShapeTrendResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/policies:
    post:
      tags: [Warranty]
      summary: Cost a warranty by its length, and find the longest within a target
      operationId: warrantyPolicies
      x-title: Cost of a warranty policy
      x-main-options: [model, cost_per_return, units, warranty_lengths, target_cost_per_unit]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantyPolicyRequest'
            examples:
              The longest warranty for 9 a unit:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.3
                      scale: 110
                  cost_per_return: 85
                  units: 50000
                  warranty_lengths: [12, 24, 36]
                  target_cost_per_unit: 9
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WarrantyPolicyResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/warranty/spares:
    post:
      tags: [Warranty]
      summary: List the spare parts to hold, from tables of sales and claims, with a last-time buy
      description: 'The body is JSON; or the files `sales`, `claims` and optionally `products`; or one workbook with a sheet
        for each; or one table of units joined to their claims. With files, the request''s other members go in the query.
        In a JSON body or as a file, each table may also be OData, such as `{"value": [...]}`, or a list of flat objects with
        the ERP''s own field names.'
      operationId: warrantySpares
      x-title: Spare parts
      x-main-options: [as_of, warranty_length, usage_limit, lead_time, service_level, support_until]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: warranty_length
        in: query
        description: Months of cover, from the start of service.
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 360
      - name: usage_limit
        in: query
        description: Cover also ends at this reading of the claims' `usage`.
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 1000000000000.0
      - name: cost_per_claim
        in: query
        description: The cost to use for claims that have none.
        schema:
          type: number
          minimum: 0
          maximum: 1000000000000.0
      - name: service_delay
        in: query
        description: The mean months from sale to service, where sales have no `service_date`.
        schema:
          type: number
          minimum: 0
          maximum: 36
      - name: reporting_lag
        in: query
        description: The mean months from failure to report, where claims have no `failure_date`.
        schema:
          type: number
          minimum: 0
          maximum: 36
      - name: family
        in: query
        description: The product family. A product with few claims borrows from the other products of its family.
        schema:
          type: string
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: products
        in: query
        description: 'Each product''s own terms. The top-level members are their defaults. In the query it is JSON, or else
          dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: accepted_values
        in: query
        description: Statuses of accepted claims, beyond the usual.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: rejected_values
        in: query
        description: Statuses of rejected claims, beyond the usual.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: as_of
        in: query
        description: The day of the balance sheet, or of the export. Later rows are left out.
        schema:
          type: string
          maxLength: 200
          format: date
      - name: design_changes
        in: query
        description: 'Design changes or fixes. The effect of each is estimated from its own claims. In the query it is JSON,
          or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: discount_rate
        in: query
        description: 'A year, for `present_value`: 0.04 is 4%. Default: `0.0`.'
        schema:
          type: number
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
      - name: cost_inflation
        in: query
        description: 'The rise in a claim''s cost in a year. Default: `0.0`.'
        schema:
          type: number
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
      - name: opening
        in: query
        description: 'The last reserve booked, for a roll-forward. In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: backtest_dates
        in: query
        description: Earlier days from which to forecast again, and compare with the claims since.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
            format: date
      - name: future_sales
        in: query
        description: 'Planned sales. They count in `budget`, but never in the reserve. In the query it is JSON, or else dotted:
          `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: scenarios
        in: query
        description: 'Other covers to price, for one new unit. In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - name: total_row
        in: query
        description: Ends the CSV with a row for the total. Without it, a column of the CSV can be added up.
        schema:
          type: boolean
      - name: lead_time
        in: query
        description: 'The months that the stock must last: from an order until it arrives. It is needed unless there is a
          `support_until`.'
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 120
      - name: service_level
        in: query
        description: 'The chance that a part''s stock meets its demand. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: support_until
        in: query
        description: The last day on which parts must be supplied, for a last-time buy.
        schema:
          type: string
          maxLength: 200
          format: date
      - name: service_life
        in: query
        description: The months of service until a unit is retired. The last-time buy then counts failures past the cover.
        schema:
          type: number
          exclusiveMinimum: 0
          maximum: 360
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - name: sales.date_column
        in: query
        description: 'Tables only. The column of the days of sale: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.quantity_column
        in: query
        description: 'Tables only. The column of the units sold: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.serial_column
        in: query
        description: 'Tables only. The column of the serial numbers, one or several to a cell: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.year_column
        in: query
        description: 'Tables only. The column of the years of sale, where `date` has only the month: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.last_serial_column
        in: query
        description: 'Tables only. The column of the last serial numbers of ranges: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.order_column
        in: query
        description: 'Tables only. The column of the order, delivery or invoice that claims refer to: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.service_date_column
        in: query
        description: 'Tables only. The column of the starts of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.status_column
        in: query
        description: 'Tables only. The column of statuses, such as cancelled or draft: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.payment_status_column
        in: query
        description: 'Tables only. The column of statuses of payment, such as refunded: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.type_column
        in: query
        description: 'Tables only. The column of the kinds of document, such as credit note: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.cancelled_column
        in: query
        description: 'Tables only. The column of marks on cancelled rows: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.is_return_column
        in: query
        description: 'Tables only. The column of marks on returns: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.source_column
        in: query
        description: 'Tables only. The column of the locations that stock moved from: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.destination_column
        in: query
        description: 'Tables only. The column of the locations that stock moved to: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.quantity_in_column
        in: query
        description: 'Tables only. The column of the units that came into stock, where `quantity` has those that went out:
          its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.returned_quantity_column
        in: query
        description: 'Tables only. The column of the units of each row that were taken back: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.line_column
        in: query
        description: 'Tables only. The column of the line numbers within an order: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.unit_column
        in: query
        description: 'Tables only. The column of the units of measure: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_length_column
        in: query
        description: 'Tables only. The column of the lengths of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_unit_column
        in: query
        description: 'Tables only. The column of the units of those lengths: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.warranty_end_column
        in: query
        description: 'Tables only. The column of the last days of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.family_column
        in: query
        description: 'Tables only. The column of the products'' families: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.build_date_column
        in: query
        description: 'Tables only. The column of the days or months of build: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: sales.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      - name: sales.sold_values
        in: query
        description: Tables only. The file's own statuses and types that mean a sale, with commas between.
        schema:
          type: string
        x-table-option: true
      - name: sales.cancelled_values
        in: query
        description: Tables only. The file's own statuses and types of rows to leave out.
        schema:
          type: string
        x-table-option: true
      - name: sales.credit_values
        in: query
        description: Tables only. The file's own statuses and types of rows that undo a sale.
        schema:
          type: string
        x-table-option: true
      - name: sales.length_unit
        in: query
        description: 'Tables only. `days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none.'
        schema:
          type: string
          x-choices: [days, weeks, months, years]
        x-table-option: true
      - name: sales.attribute_columns
        in: query
        description: Tables only. The columns of the units' attributes, such as `Plant,Engine`.
        schema:
          type: string
        x-table-option: true
      - name: sales.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: sales.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: sales.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: sales.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: sales.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: sales.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: claims.date_column
        in: query
        description: 'Tables only. The column of the days on which claims were reported: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.failure_date_column
        in: query
        description: 'Tables only. The column of the days of failure: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.serial_column
        in: query
        description: 'Tables only. The column of the serial numbers: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.order_column
        in: query
        description: 'Tables only. The column of the orders, deliveries or invoices of the sales: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.sale_date_column
        in: query
        description: 'Tables only. The column of the days of sale: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cost_column
        in: query
        description: 'Tables only. The column of the cost of each row; several, with commas between, are added: its name,
          its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.home_cost_column
        in: query
        description: 'Tables only. The column of the cost of each row in the books'' own currency: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cost_part_column
        in: query
        description: 'Tables only. The column of parts of the cost, such as labour, which are added where there is no total:
          its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.unit_cost_column
        in: query
        description: 'Tables only. The column of the cost of one unit, where there is no total: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.currency_column
        in: query
        description: 'Tables only. The column of the currencies of the costs: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.quantity_column
        in: query
        description: 'Tables only. The column of the units claimed for: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.status_column
        in: query
        description: 'Tables only. The column of statuses, such as approved or rejected: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.cancelled_column
        in: query
        description: 'Tables only. The column of marks on deleted claims: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.approved_column
        in: query
        description: 'Tables only. The column of yes for an accepted claim, and no for a rejected one: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.rejected_column
        in: query
        description: 'Tables only. The column of marks on rejected claims: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.covered_column
        in: query
        description: 'Tables only. The column of yes for a repair under warranty, and no for another: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.claim_column
        in: query
        description: 'Tables only. The column of the claims'' own numbers, which join the lines of one claim: its name, its
          number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.part_column
        in: query
        description: 'Tables only. The column of the causal parts, or the failure codes: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_column
        in: query
        description: 'Tables only. The column of the readings of the odometer or hour meter at failure: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_unit_column
        in: query
        description: 'Tables only. The column of the units of those readings, such as km or miles: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.entry_type_column
        in: query
        description: 'Tables only. The column of the kinds of entry in a service ledger, of which only usage is a cost: its
          name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.campaign_column
        in: query
        description: 'Tables only. The column of marks on recalls and service actions: a yes, a campaign''s number, or a type
          of claim: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      - name: claims.id_column
        in: query
        description: Tables only. Another name for `claims.claim_column`, which gives each claim's `id`.
        schema:
          type: string
        x-table-option: true
      - name: claims.exchange_rates
        in: query
        description: 'Tables only. What one unit of each currency is worth in the books: `USD:1,EUR:1.08`.'
        schema:
          type: string
        x-table-option: true
      - name: claims.campaign_values
        in: query
        description: Tables only. The values in the column of campaigns that mean one, with commas between.
        schema:
          type: string
        x-table-option: true
      - name: claims.usage_unit
        in: query
        description: 'Tables only. `km` or `miles`: the unit of `usage_limit`. Readings that state the other are converted.'
        schema:
          type: string
          x-choices: [km, miles]
        x-table-option: true
      - name: claims.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: claims.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: claims.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: claims.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: claims.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: claims.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: products.product_column
        in: query
        description: 'Tables only. The column of the products: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.warranty_length_column
        in: query
        description: 'Tables only. The column of the lengths of cover: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.warranty_unit_column
        in: query
        description: 'Tables only. The column of the units of those lengths: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.cost_per_claim_column
        in: query
        description: 'Tables only. The column of the cost of a claim: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.service_delay_column
        in: query
        description: 'Tables only. The column of the mean times from sale to service: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.reporting_lag_column
        in: query
        description: 'Tables only. The column of the mean times from failure to report: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.family_column
        in: query
        description: 'Tables only. The column of the products'' families: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.usage_limit_column
        in: query
        description: 'Tables only. The column of the distances or hours at which cover ends: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: products.length_unit
        in: query
        description: 'Tables only. `days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none.'
        schema:
          type: string
          x-choices: [days, weeks, months, years]
        x-table-option: true
      - name: products.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: products.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: products.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: products.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: products.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: products.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WarrantySparesRequest'
            examples:
              The stock for three months, with sales still to come:
                value:
                  sales:
                  - product: Scooter
                    date: '2024-01-15'
                    quantity: 150
                  - product: Scooter
                    date: '2024-06-15'
                    quantity: 180
                  - product: Scooter
                    date: '2024-11-15'
                    quantity: 160
                  - product: Scooter
                    date: '2025-04-15'
                    quantity: 200
                  claims:
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-02-20'
                    part: Display
                    usage: 640
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-05-08'
                    part: Display
                    usage: 3900
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-09-17'
                    part: Controller
                    usage: 5200
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-01-23'
                    part: Battery
                    usage: 13800
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-04-11'
                    part: Controller
                    usage: 9100
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-07-02'
                    part: Battery
                    usage: 21400
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-10-14'
                    part: Battery
                    usage: 15300
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2024-07-29'
                    part: Display
                    usage: 1250
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2024-11-05'
                    part: Controller
                    usage: 2700
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-02-18'
                    part: Display
                    usage: 8800
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-06-24'
                    part: Battery
                    usage: 9600
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-09-09'
                    part: Controller
                    usage: 17900
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2024-12-19'
                    part: Display
                    usage: 710
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-03-27'
                    part: Controller
                    usage: 4300
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-08-12'
                    part: Display
                    usage: 5100
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-10-21'
                    part: Battery
                    usage: 12500
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-05-22'
                    part: Display
                    usage: 980
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-07-16'
                    part: Controller
                    usage: 1900
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-10-03'
                    part: Display
                    usage: 6200
                  as_of: '2025-10-31'
                  warranty_length: 24
                  usage_limit: 30000
                  service_delay: 0
                  reporting_lag: 0.5
                  lead_time: 3
                  future_sales:
                  - date: '2025-11-15'
                    quantity: 200
              A last-time buy that outlasts the cover:
                value:
                  sales:
                  - product: Scooter
                    date: '2024-01-15'
                    quantity: 150
                  - product: Scooter
                    date: '2024-06-15'
                    quantity: 180
                  - product: Scooter
                    date: '2024-11-15'
                    quantity: 160
                  - product: Scooter
                    date: '2025-04-15'
                    quantity: 200
                  claims:
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-02-20'
                    part: Display
                    usage: 640
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-05-08'
                    part: Display
                    usage: 3900
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2024-09-17'
                    part: Controller
                    usage: 5200
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-01-23'
                    part: Battery
                    usage: 13800
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-04-11'
                    part: Controller
                    usage: 9100
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-07-02'
                    part: Battery
                    usage: 21400
                  - product: Scooter
                    sale_date: '2024-01-15'
                    date: '2025-10-14'
                    part: Battery
                    usage: 15300
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2024-07-29'
                    part: Display
                    usage: 1250
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2024-11-05'
                    part: Controller
                    usage: 2700
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-02-18'
                    part: Display
                    usage: 8800
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-06-24'
                    part: Battery
                    usage: 9600
                  - product: Scooter
                    sale_date: '2024-06-15'
                    date: '2025-09-09'
                    part: Controller
                    usage: 17900
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2024-12-19'
                    part: Display
                    usage: 710
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-03-27'
                    part: Controller
                    usage: 4300
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-08-12'
                    part: Display
                    usage: 5100
                  - product: Scooter
                    sale_date: '2024-11-15'
                    date: '2025-10-21'
                    part: Battery
                    usage: 12500
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-05-22'
                    part: Display
                    usage: 980
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-07-16'
                    part: Controller
                    usage: 1900
                  - product: Scooter
                    sale_date: '2025-04-15'
                    date: '2025-10-03'
                    part: Display
                    usage: 6200
                  as_of: '2025-10-31'
                  warranty_length: 24
                  usage_limit: 30000
                  service_delay: 0
                  reporting_lag: 0.5
                  lead_time: 1.5
                  service_level: 0.9
                  support_until: '2028-12-31'
                  service_life: 48
          multipart/form-data:
            schema:
              type: object
              description: Send `sales` and `claims`, or `file`. Other fields of the form act like members of the query.
              properties:
                sales:
                  type: string
                  format: binary
                  description: The sales, as CSV, TSV, xlsx, Parquet or JSON.
                claims:
                  type: string
                  format: binary
                  description: The claims, as CSV, TSV, xlsx, Parquet or JSON.
                products:
                  type: string
                  format: binary
                  description: The products, as CSV, TSV, xlsx, Parquet or JSON.
                file:
                  type: string
                  format: binary
                  description: A workbook with a sheet for each table, or one joined table.
          text/csv:
            schema:
              type: string
            examples:
              Sales joined to their claims:
                description: Send it with `?as_of=2025-12-31&warranty_length=24&lead_time=3`.
                value: |
                  order,product,sale_date,quantity,claim_date,claim_cost
                  D1,PUMP-200,2025-01-14,400,2025-04-22,85.00
                  D1,PUMP-200,2025-01-14,400,2025-09-03,120.50
                  D2,PUMP-200,2025-04-17,350,2025-07-29,64.20
                  D2,PUMP-200,2025-04-17,350,2025-12-16,97.00
                  D3,PUMP-200,2025-08-21,420,2025-11-18,143.75
                  D4,PUMP-200,2025-12-15,380,,
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Sales joined to their claims:
                description: Send it with `?as_of=2025-12-31&warranty_length=24&lead_time=3`.
                value: "order\tproduct\tsale_date\tquantity\tclaim_date\tclaim_cost\nD1\tPUMP-200\t2025-01-14\t400\t2025-04-22\t\
                  85.00\nD1\tPUMP-200\t2025-01-14\t400\t2025-09-03\t120.50\nD2\tPUMP-200\t2025-04-17\t350\t2025-07-29\t64.20\n\
                  D2\tPUMP-200\t2025-04-17\t350\t2025-12-16\t97.00\nD3\tPUMP-200\t2025-08-21\t420\t2025-11-18\t143.75\nD4\t\
                  PUMP-200\t2025-12-15\t380\t\t\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WarrantySparesResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/regressions:
    post:
      tags: [Regression]
      summary: 'Find what drives life: accelerated failure time and Cox models, with numbers and categories'
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds life data with covariates, with `time`,
        `status` and a column for each covariate. With a file, the request''s other members go in the query. A JSON list of
        flat objects, or OData such as `{"value": [...]}`, is read as such a file.'
      operationId: regressions
      x-title: Regression
      x-main-options: [distribution, terms, times]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: fixed
        in: query
        description: 'A value at which to hold the shape instead of estimating it, such as {"shape": 2} or {"sigma": 0.5}.
          In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, likelihood_ratio]
          x-default: fisher
      - name: time_unit
        in: query
        description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        schema:
          type: string
          maxLength: 24
      - name: distribution
        in: query
        description: 'A distribution for an accelerated failure time model, or `cox` for proportional hazards with no distribution.
          Default: `"weibull"`.'
        schema:
          type: string
          enum: [weibull, lognormal, loglogistic, exponential, cox]
          x-default: weibull
      - name: terms
        in: query
        description: 'The terms whose effect on life is estimated. By default, each covariate except `strata` is a term, with
          no transform. In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: strata
        in: query
        description: 'For `cox`: a covariate whose levels each have their own baseline failure rate.'
        schema:
          type: string
          maxLength: 200
      - name: at
        in: query
        description: 'The conditions for which to predict life. Each gives the values of the covariates. In the query it is
          JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: stress_unit
        in: query
        description: 'The temperature unit of the covariates in `arrhenius` terms. It applies to `at` too. Default: `"kelvin"`.'
        schema:
          type: string
          enum: [kelvin, celsius, fahrenheit]
          x-default: kelvin
      - name: times
        in: query
        description: Ages at which to predict reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/serial_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RegressionRequest'
            examples:
              Temperature and voltage:
                value:
                  data:
                    failures:
                    - time: 1210
                      covariates:
                        celsius: 105
                        volts: 35
                    - time: 1640
                      covariates:
                        celsius: 105
                        volts: 35
                    - time: 1930
                      covariates:
                        celsius: 105
                        volts: 35
                    - time: 430
                      covariates:
                        celsius: 105
                        volts: 50
                    - time: 610
                      covariates:
                        celsius: 105
                        volts: 50
                    - time: 790
                      covariates:
                        celsius: 105
                        volts: 50
                    - time: 880
                      covariates:
                        celsius: 105
                        volts: 50
                    - time: 1130
                      covariates:
                        celsius: 105
                        volts: 50
                    - time: 1420
                      covariates:
                        celsius: 105
                        volts: 50
                    - time: 390
                      covariates:
                        celsius: 125
                        volts: 35
                    - time: 560
                      covariates:
                        celsius: 125
                        volts: 35
                    - time: 720
                      covariates:
                        celsius: 125
                        volts: 35
                    - time: 850
                      covariates:
                        celsius: 125
                        volts: 35
                    - time: 1040
                      covariates:
                        celsius: 125
                        volts: 35
                    - time: 1310
                      covariates:
                        celsius: 125
                        volts: 35
                    - time: 120
                      covariates:
                        celsius: 125
                        volts: 50
                    - time: 210
                      covariates:
                        celsius: 125
                        volts: 50
                    - time: 250
                      covariates:
                        celsius: 125
                        volts: 50
                    - time: 330
                      covariates:
                        celsius: 125
                        volts: 50
                    - time: 380
                      covariates:
                        celsius: 125
                        volts: 50
                    - time: 520
                      covariates:
                        celsius: 125
                        volts: 50
                    suspensions:
                    - time: 2000
                      count: 3
                      covariates:
                        celsius: 105
                        volts: 35
                  terms:
                  - covariate: celsius
                    transform: arrhenius
                  - covariate: volts
                    transform: log
                  stress_unit: celsius
                  at:
                  - celsius: 65
                    volts: 25
                  probabilities: [0.1]
                  times: [20000]
              Cox, with a baseline for each site:
                value:
                  data:
                    failures:
                    - time: 7
                      covariates:
                        seal: lip
                        site: north
                        rpm: 3000
                    - time: 11
                      covariates:
                        seal: lip
                        site: north
                        rpm: 2400
                    - time: 14
                      covariates:
                        seal: lip
                        site: north
                        rpm: 3000
                    - time: 19
                      covariates:
                        seal: lip
                        site: north
                        rpm: 1800
                    - time: 26
                      covariates:
                        seal: lip
                        site: north
                        rpm: 2400
                    - time: 31
                      covariates:
                        seal: lip
                        site: north
                        rpm: 1500
                    - time: 13
                      covariates:
                        seal: face
                        site: north
                        rpm: 3000
                    - time: 24
                      covariates:
                        seal: face
                        site: north
                        rpm: 2400
                    - time: 29
                      covariates:
                        seal: face
                        site: north
                        rpm: 3000
                    - time: 35
                      covariates:
                        seal: face
                        site: north
                        rpm: 1800
                    - time: 4
                      covariates:
                        seal: lip
                        site: south
                        rpm: 2400
                    - time: 6
                      covariates:
                        seal: lip
                        site: south
                        rpm: 3000
                    - time: 11
                      covariates:
                        seal: lip
                        site: south
                        rpm: 1500
                    - time: 11
                      covariates:
                        seal: lip
                        site: south
                        rpm: 2400
                    - time: 18
                      covariates:
                        seal: lip
                        site: south
                        rpm: 1800
                    - time: 9
                      covariates:
                        seal: face
                        site: south
                        rpm: 3000
                    - time: 16
                      covariates:
                        seal: face
                        site: south
                        rpm: 1800
                    - time: 21
                      covariates:
                        seal: face
                        site: south
                        rpm: 2400
                    - time: 23
                      covariates:
                        seal: face
                        site: south
                        rpm: 3000
                    - time: 33
                      covariates:
                        seal: face
                        site: south
                        rpm: 1500
                    suspensions:
                    - time: 36
                      covariates:
                        seal: face
                        site: north
                        rpm: 1500
                    - time: 36
                      covariates:
                        seal: face
                        site: north
                        rpm: 2400
                    - time: 20
                      covariates:
                        seal: face
                        site: north
                        rpm: 1800
                    - time: 15
                      covariates:
                        seal: lip
                        site: south
                        rpm: 1500
                  distribution: cox
                  terms:
                  - covariate: seal
                  - covariate: rpm
                    transform: log
                  strata: site
                  at:
                  - seal: lip
                    rpm: 2400
                    site: north
                  - seal: face
                    rpm: 2400
                    site: north
                  times: [12, 24]
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              Life data with covariates:
                description: Send it with `?terms=volts%3Alog%2Clot`.
                value: |
                  time,status,volts,lot
                  2900,failure,200,east
                  4100,failure,200,west
                  3600,failure,200,east
                  5000,suspension,200,west
                  950,failure,250,east
                  1500,failure,250,west
                  2400,failure,250,west
                  1200,failure,250,east
                  310,failure,300,east
                  520,failure,300,west
                  840,failure,300,west
                  430,failure,300,east
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Life data with covariates:
                description: Send it with `?terms=volts%3Alog%2Clot`.
                value: "time\tstatus\tvolts\tlot\n2900\tfailure\t200\teast\n4100\tfailure\t200\twest\n3600\tfailure\t200\t\
                  east\n5000\tsuspension\t200\twest\n950\tfailure\t250\teast\n1500\tfailure\t250\twest\n2400\tfailure\t250\t\
                  west\n1200\tfailure\t250\teast\n310\tfailure\t300\teast\n520\tfailure\t300\twest\n840\tfailure\t300\twest\n\
                  430\tfailure\t300\teast\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/RegressionResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/accelerated-fits:
    post:
      tags: [Regression]
      summary: Fit lives at several stresses, and carry them to the use stress
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds life data, with `time` and `status`,
        or `start` and `end`. With a file, the request''s other members go in the query. A JSON list of flat objects, or OData
        such as `{"value": [...]}`, is read as such a file.'
      operationId: acceleratedFits
      x-title: Accelerated test
      x-main-options: [stress_unit, distribution, times]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which to report reliability at the use stress.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: fixed
        in: query
        description: 'A value at which to hold the shape instead of estimating it, such as {"shape": 2} or {"sigma": 0.5}.
          In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, likelihood_ratio]
          x-default: fisher
      - name: time_unit
        in: query
        description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        schema:
          type: string
          maxLength: 24
      - name: distribution
        in: query
        description: 'The distribution to fit. It has the same shape at every stress. Default: `"weibull"`.'
        schema:
          type: string
          enum: [weibull, exponential, lognormal, loglogistic, gamma]
          x-default: weibull
      - name: relation
        in: query
        description: The life-stress relation. It makes ln(life) a straight line in 1/stress (in kelvin), in ln(stress), or
          in stress.
        schema:
          type: string
          enum: [arrhenius, inverse_power, exponential]
      - name: use_stress
        in: query
        description: The stress at which to report life.
        schema:
          type: number
          minimum: -1.0e+100
          maximum: 1.0e+100
      - name: stress_unit
        in: query
        description: 'The temperature unit of every stress, for `arrhenius`. Default: `"kelvin"`.'
        schema:
          type: string
          enum: [kelvin, celsius, fahrenheit]
          x-default: kelvin
      - name: stresses
        in: query
        description: Further stresses at which to report life and acceleration.
        schema:
          type: array
          items:
            type: number
            minimum: -1.0e+100
            maximum: 1.0e+100
      - name: profiles
        in: query
        description: 'The stress profiles of a step-stress test, by name. Each is a list of steps, and a row of data names
          its own in `profile`. In the query it is JSON, or else dotted: `NAME.MEMBER=2`.'
        schema:
          type: string
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/stress_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/profile_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/serial_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AcceleratedRequest'
            examples:
              Three oven temperatures:
                value:
                  data:
                    failures:
                    - time: 1420
                      stress: 358.15
                    - time: 2210
                      stress: 358.15
                    - time: 2650
                      stress: 358.15
                    - time: 2940
                      stress: 358.15
                    - time: 510
                      stress: 378.15
                    - time: 760
                      stress: 378.15
                    - time: 980
                      stress: 378.15
                    - time: 1190
                      stress: 378.15
                    - time: 1430
                      stress: 378.15
                    - time: 1720
                      stress: 378.15
                    - time: 2080
                      stress: 378.15
                    - time: 2610
                      stress: 378.15
                    - time: 160
                      stress: 398.15
                    - time: 270
                      stress: 398.15
                    - time: 340
                      stress: 398.15
                    - time: 420
                      stress: 398.15
                    - time: 490
                      stress: 398.15
                    - time: 610
                      stress: 398.15
                    - time: 720
                      stress: 398.15
                    - time: 950
                      stress: 398.15
                    suspensions:
                    - time: 3000
                      stress: 358.15
                      count: 8
                  relation: arrhenius
                  use_stress: 318.15
                  probabilities: [0.1]
                  times: [8760]
                  time_unit: hours
              Voltage raised in steps:
                value:
                  data:
                    failures:
                    - time: 118
                      profile: fast
                    - time: 164
                      profile: fast
                    - time: 203
                      profile: fast
                    - time: 211
                      profile: fast
                    - time: 226
                      profile: fast
                    - time: 231
                      profile: fast
                    - time: 248
                      profile: fast
                    - time: 270
                      profile: fast
                    - time: 385
                      profile: slow
                    - time: 470
                      profile: slow
                    - time: 566
                      profile: slow
                    - time: 640
                      profile: slow
                    - time: 705
                      profile: slow
                    - time: 812
                      profile: slow
                    - time: 824
                      profile: slow
                    - time: 851
                      profile: slow
                  profiles:
                    fast:
                    - start: 0
                      stress: 20
                    - start: 100
                      stress: 30
                    - start: 200
                      stress: 40
                    slow:
                    - start: 0
                      stress: 20
                    - start: 400
                      stress: 30
                    - start: 800
                      stress: 40
                  relation: inverse_power
                  use_stress: 12
                  probabilities: [0.1]
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              Life data with stresses:
                description: Send it with `?relation=arrhenius&use_stress=328`.
                value: |
                  time,status,count,stress
                  2900,failure,1,358
                  4100,failure,2,358
                  5000,suspension,7,358
                  950,failure,1,378
                  1500,failure,2,378
                  2400,failure,3,378
                  3000,suspension,2,378
                  310,failure,1,398
                  520,failure,2,398
                  840,failure,3,398
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Life data with stresses:
                description: Send it with `?relation=arrhenius&use_stress=328`.
                value: "time\tstatus\tcount\tstress\n2900\tfailure\t1\t358\n4100\tfailure\t2\t358\n5000\tsuspension\t7\t358\n\
                  950\tfailure\t1\t378\n1500\tfailure\t2\t378\n2400\tfailure\t3\t378\n3000\tsuspension\t2\t378\n310\tfailure\t\
                  1\t398\n520\tfailure\t2\t398\n840\tfailure\t3\t398\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/AcceleratedResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/group-comparisons:
    post:
      tags: [Regression]
      summary: Tell whether groups differ in life, and by how much
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds life data in groups, with `time`, `status`
        and `group`. With a file, the request''s other members go in the query. A JSON list of flat objects, or OData such
        as `{"value": [...]}`, is read as such a file.'
      operationId: groupComparisons
      x-title: Comparison of groups
      x-main-options: [distribution, times]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which to report reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: distribution
        in: query
        description: 'The distribution to fit to each group. Default: `"weibull"`.'
        schema:
          type: string
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value]
          x-default: weibull
      - name: reference
        in: query
        description: The group with which the others are compared. By default, it is the first.
        schema:
          type: string
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/left_censored_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/inspections'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/run_out'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/entry_column'
      - $ref: '#/components/parameters/suspension_time_column'
      - $ref: '#/components/parameters/group_column'
      - $ref: '#/components/parameters/failed_column'
      - $ref: '#/components/parameters/suspended_column'
      - $ref: '#/components/parameters/inspected_column'
      - $ref: '#/components/parameters/at_risk_column'
      - $ref: '#/components/parameters/serial_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/GroupComparisonRequest'
            examples:
              Two suppliers:
                value:
                  data:
                    failures:
                    - time: 310
                      group: Acme
                    - time: 460
                      group: Acme
                    - time: 540
                      group: Acme
                    - time: 620
                      group: Acme
                    - time: 710
                      group: Acme
                    - time: 790
                      group: Acme
                    - time: 880
                      group: Acme
                    - time: 960
                      group: Acme
                    - time: 1090
                      group: Acme
                    - time: 1240
                      group: Acme
                    - time: 1410
                      group: Acme
                    - time: 580
                      group: Borel
                    - time: 820
                      group: Borel
                    - time: 1010
                      group: Borel
                    - time: 1150
                      group: Borel
                    - time: 1290
                      group: Borel
                    - time: 1380
                      group: Borel
                    - time: 1470
                      group: Borel
                    suspensions:
                    - time: 1500
                      group: Acme
                    - time: 1500
                      count: 5
                      group: Borel
                  times: [500]
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              Life data in groups:
                value: |
                  time,status,count,group
                  410,failure,1,east
                  675,failure,2,east
                  1010,failure,2,east
                  1500,suspension,3,east
                  820,failure,1,west
                  1185,failure,1,west
                  1390,failure,2,west
                  1500,suspension,6,west
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Life data in groups:
                value: "time\tstatus\tcount\tgroup\n410\tfailure\t1\teast\n675\tfailure\t2\teast\n1010\tfailure\t2\teast\n\
                  1500\tsuspension\t3\teast\n820\tfailure\t1\twest\n1185\tfailure\t1\twest\n1390\tfailure\t2\twest\n1500\t\
                  suspension\t6\twest\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/GroupComparisonResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/degradations:
    post:
      tags: [Degradation]
      summary: Estimate life and remaining life from readings of wear, before anything fails
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds readings, with `unit`, `time` and `value`;
        or `time` and a column for each unit; or `unit` and a column for each age. With a file, the request''s other members
        go in the query. A JSON list of flat objects, or OData such as `{"value": [...]}`, is read as such a file.'
      operationId: degradations
      x-title: Degradation
      x-main-options: [units, threshold, probabilities, times, time_unit, method, relation, stress_unit, use_stress, distribution,
        value_transform, time_transform]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which to report reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: threshold
        in: query
        description: The reading at which a unit fails. It fails when it first rises, or falls, to this value.
        schema:
          type: number
          minimum: -1.0e+50
          maximum: 1.0e+50
      - name: initial_value
        in: query
        description: The reading of a new unit. By default, it is the mean of the units' first readings. The `destructive`
          method estimates it.
        schema:
          type: number
          minimum: -1.0e+50
          maximum: 1.0e+50
      - name: method
        in: query
        description: 'The model of wear. `pseudo_failures` fits a path to each unit. `wiener` and `gamma_process` fit one
          random process to all units. `destructive` is for tests in which each unit gives one reading. Default: `"pseudo_failures"`.'
        schema:
          type: string
          enum: [pseudo_failures, wiener, gamma_process, destructive]
          x-default: pseudo_failures
      - name: path
        in: query
        description: 'For `pseudo_failures`: the form of each unit''s path over age t. It is a + b·t (the default), a·e^(b·t)
          or a·t^b.'
        schema:
          type: string
          enum: [linear, exponential, power]
      - name: distribution
        in: query
        description: 'For `pseudo_failures`: the distribution to fit to the projected ages at failure. The default is `weibull`.'
        schema:
          type: string
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value]
      - name: value_transform
        in: query
        description: 'For `destructive`: the transform of the readings that makes the path straight. The default is `linear`.'
        schema:
          type: string
          enum: [linear, log]
      - name: time_transform
        in: query
        description: 'For `destructive`: the transform of the ages that makes the path straight. The default is `linear`.'
        schema:
          type: string
          enum: [linear, sqrt]
      - name: relation
        in: query
        description: Only for units that have a `stress`. The life-stress relation. It makes ln(life) a straight line in 1/stress
          (in kelvin), in ln(stress), or in stress.
        schema:
          type: string
          enum: [arrhenius, inverse_power, exponential]
      - name: use_stress
        in: query
        description: The stress in normal use, at which life is reported. It applies where the units have a `stress`.
        schema:
          type: number
          minimum: -1.0e+100
          maximum: 1.0e+100
      - name: stress_unit
        in: query
        description: The temperature unit of every stress, for `arrhenius`; by default `kelvin`.
        schema:
          type: string
          enum: [kelvin, celsius, fahrenheit]
      - name: time_unit
        in: query
        description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        schema:
          type: string
          maxLength: 24
      - name: bounds
        in: query
        description: 'The method for the confidence bounds. Methods other than `fisher` apply only to `pseudo_failures`. Default:
          `"fisher"`.'
        schema:
          type: string
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/stress_column'
      - $ref: '#/components/parameters/date_column'
      - $ref: '#/components/parameters/unit_column'
      - $ref: '#/components/parameters/value_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DegradationRequest'
            examples:
              Brake pads, by a line for each:
                value:
                  units:
                  - id: A
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.0, 11.3, 10.4, 9.9, 9.0, 8.3]
                  - id: B
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.1, 11.1, 10.3, 9.2, 8.4, 7.3]
                  - id: C
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [11.9, 11.4, 10.6, 10.1, 9.6, 8.8]
                  - id: D
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.0, 11.2, 10.1, 9.5, 8.6, 7.8]
                  - id: E
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.0, 11.1, 10.5, 9.7, 8.8, 8.2]
                  - id: F
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.1, 11.5, 10.7, 9.8, 9.3, 8.5]
                  threshold: 3
                  probabilities: [0.1]
                  times: [50000]
                  time_unit: km
              Brake pads, as a gamma process:
                value:
                  units:
                  - id: A
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.0, 11.3, 10.4, 9.9, 9.0, 8.3]
                  - id: B
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.1, 11.1, 10.3, 9.2, 8.4, 7.3]
                  - id: C
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [11.9, 11.4, 10.6, 10.1, 9.6, 8.8]
                  - id: D
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.0, 11.2, 10.1, 9.5, 8.6, 7.8]
                  - id: E
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.0, 11.1, 10.5, 9.7, 8.8, 8.2]
                  - id: F
                    times: [0, 5000, 10000, 15000, 20000, 25000]
                    values: [12.1, 11.5, 10.7, 9.8, 9.3, 8.5]
                  threshold: 3
                  probabilities: [0.1]
                  times: [50000]
                  time_unit: km
                  method: gamma_process
              LEDs at three temperatures:
                value:
                  relation: arrhenius
                  stress_unit: celsius
                  probabilities: [0.1, 0.5]
                  units:
                  - stress: 85
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 2.1, 4.4, 6.3, 8.6]
                  - stress: 85
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 2.8, 5.3, 8.2, 10.8]
                  - stress: 85
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 1.8, 3.9, 5.6, 7.5]
                  - stress: 85
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 2.5, 4.7, 7.3, 9.5]
                  - stress: 105
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 5.2, 10.9, 16.0, 21.6]
                  - stress: 105
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 6.6, 12.8, 19.6, 25.8]
                  - stress: 105
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 4.6, 9.0, 13.9, 18.3]
                  - stress: 105
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 5.9, 12.0, 17.6, 23.7]
                  - stress: 125
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 11.6, 23.8, 35.1, 47.2]
                  - stress: 125
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 14.9, 29.2, 44.3, 58.7]
                  - stress: 125
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 10.7, 21.0, 32.0, 42.3]
                  - stress: 125
                    times: [0, 500, 1000, 1500, 2000]
                    values: [0, 13.1, 26.6, 39.4, 52.9]
                  threshold: 30
                  use_stress: 55
                  distribution: lognormal
                  time_unit: hours
              Glued joints, each broken to measure it:
                value:
                  relation: arrhenius
                  stress_unit: celsius
                  probabilities: [0.1, 0.5]
                  units:
                  - stress: 50
                    times: [0]
                    values: [101]
                  - stress: 50
                    times: [0]
                    values: [96]
                  - stress: 50
                    times: [0]
                    values: [104]
                  - stress: 50
                    times: [4]
                    values: [93]
                  - stress: 50
                    times: [4]
                    values: [88]
                  - stress: 50
                    times: [4]
                    values: [95]
                  - stress: 50
                    times: [16]
                    values: [86]
                  - stress: 50
                    times: [16]
                    values: [80]
                  - stress: 50
                    times: [16]
                    values: [83]
                  - stress: 65
                    times: [4]
                    values: [84]
                  - stress: 65
                    times: [4]
                    values: [79]
                  - stress: 65
                    times: [4]
                    values: [87]
                  - stress: 65
                    times: [16]
                    values: [66]
                  - stress: 65
                    times: [16]
                    values: [71]
                  - stress: 65
                    times: [16]
                    values: [69]
                  - stress: 80
                    times: [4]
                    values: [70]
                  - stress: 80
                    times: [4]
                    values: [74]
                  - stress: 80
                    times: [4]
                    values: [67]
                  - stress: 80
                    times: [16]
                    values: [48]
                  - stress: 80
                    times: [16]
                    values: [52]
                  - stress: 80
                    times: [16]
                    values: [50]
                  method: destructive
                  value_transform: log
                  time_transform: sqrt
                  threshold: 50
                  use_stress: 25
                  time_unit: weeks
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              Readings:
                description: Send it with `?threshold=5`.
                value: |
                  unit,time,value
                  A,0,0.0
                  A,200,1.1
                  A,400,2.3
                  B,0,0.1
                  B,200,1.6
                  B,400,2.9
                  C,0,0.0
                  C,200,0.8
                  C,400,1.8
                  D,0,0.1
                  D,200,1.3
                  D,400,2.6
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Readings:
                description: Send it with `?threshold=5`.
                value: "unit\ttime\tvalue\nA\t0\t0.0\nA\t200\t1.1\nA\t400\t2.3\nB\t0\t0.1\nB\t200\t1.6\nB\t400\t2.9\nC\t0\t\
                  0.0\nC\t200\t0.8\nC\t400\t1.8\nD\t0\t0.1\nD\t200\t1.3\nD\t400\t2.6\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/DegradationResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/recurrences:
    post:
      tags: [Repairable systems]
      summary: 'Repairs across a fleet: the mean cumulative function, a fitted process, trend tests and a forecast'
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds an event log, with `system`, `time` or
        `date`, and `status`; or `system`, `start`, `stop` and `status`. With a file, the request''s other members go in the
        query. A JSON list of flat objects, or OData such as `{"value": [...]}`, is read as such a file.'
      operationId: recurrences
      x-title: Repeated repairs
      x-main-options: [watch_start, watch_end, horizon, process]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: times
        in: query
        description: The ages at which to report the mean number of events. By default, they are up to 200 of the events'
          ages, and the last `end`.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: process
        in: query
        description: 'The model of repeated events that is fitted to all the systems together. Default: `"power_law"`.'
        schema:
          type: string
          enum: [power_law, log_linear, constant, kijima_1, kijima_2]
          x-default: power_law
      - name: horizon
        in: query
        description: The further time that each system will run, for a forecast.
        schema:
          type: number
          minimum: 1.0e-100
          maximum: 1.0e+100
      - name: reference
        in: query
        description: The group with which the other is compared. By default, it is the first.
        schema:
          type: string
      - name: time_unit
        in: query
        description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        schema:
          type: string
          maxLength: 24
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/watch_start'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/fleet_size'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/group_column'
      - $ref: '#/components/parameters/system_column'
      - $ref: '#/components/parameters/date_column'
      - $ref: '#/components/parameters/gap_column'
      - $ref: '#/components/parameters/cost_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RecurrenceRequest'
            examples:
              Compressors at two sites, with costs:
                value:
                  systems:
                  - id: C1
                    group: coast
                    end: 900
                    events:
                    - time: 210
                      cost: 380
                    - time: 540
                      cost: 920
                    - time: 815
                      cost: 450
                  - id: C2
                    group: coast
                    end: 1100
                    events:
                    - time: 395
                      cost: 610
                    - time: 760
                      cost: 300
                    - time: 1020
                      cost: 1250
                  - id: C3
                    group: coast
                    end: 700
                    events:
                    - time: 330
                      cost: 270
                    - time: 655
                      cost: 840
                  - id: N1
                    group: inland
                    end: 1200
                    events:
                    - time: 690
                      cost: 520
                    - time: 1130
                      cost: 700
                  - id: N2
                    group: inland
                    end: 800
                    events: []
                  - id: N3
                    group: inland
                    start: 200
                    end: 1000
                    events:
                    - time: 870
                      cost: 430
                  times: [365, 730]
                  horizon: 365
              An MTBF with exact bounds:
                value:
                  systems:
                  - id: A
                    events: [620, 2150, 3300]
                    end: 4000
                  - id: B
                    events: []
                    end: 2500
                  process: constant
                  confidence: 0.9
              How good are the repairs?:
                value:
                  systems:
                  - id: press 1
                    events: [410, 700, 1010, 1180, 1420, 1530, 1745, 1860]
                    end: 1950
                  - id: press 2
                    events: [520, 745, 1090, 1260, 1385, 1640]
                    end: 1700
                  - id: press 3
                    events: [300, 690, 880, 1170]
                    end: 1300
                  process: kijima_1
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              An event log:
                value: |
                  system,time,status,cost
                  P1,210,repair,340
                  P1,655,repair,120
                  P1,900,end,
                  P2,480,repair,95
                  P2,790,repair,410
                  P2,860,repair,150
                  P2,1000,end,
                  P3,720,end,
          text/tab-separated-values:
            schema:
              type: string
            examples:
              An event log:
                value: "system\ttime\tstatus\tcost\nP1\t210\trepair\t340\nP1\t655\trepair\t120\nP1\t900\tend\t\nP2\t480\t\
                  repair\t95\nP2\t790\trepair\t410\nP2\t860\trepair\t150\nP2\t1000\tend\t\nP3\t720\tend\t\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/RecurrenceResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/growth:
    post:
      tags: [Repairable systems]
      summary: 'Reliability growth: Crow-AMSAA, Duane, a trend test and the time to a target'
      description: 'The body is JSON, or a CSV, TSV, xlsx or Parquet file that holds a growth test, with the cumulative `time`
        at each failure; or `start`, `end` and `count`; or an event log''s columns. With a file, the request''s other members
        go in the query. A JSON list of flat objects, or OData such as `{"value": [...]}`, is read as such a file.'
      operationId: growth
      x-title: Reliability growth
      x-main-options: [end_time, target_mtbf]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: end_time
        in: query
        description: When the test stopped, if not at the last failure or the last interval's end.
        schema:
          type: number
          minimum: 1.0e-100
          maximum: 1.0e+100
      - name: bounds
        in: query
        description: The method for the confidence bounds. `crow` is accurate for small samples, and is the default where
          it applies. It applies to `failures`, and to `systems` that all run from 0 to the same `end`.
        schema:
          type: string
          enum: [crow, fisher]
      - name: target_mtbf
        in: query
        description: The instantaneous MTBF that you want. The result gives the test time that is needed to reach it.
        schema:
          type: number
          minimum: 1.0e-100
          maximum: 1.0e+100
      - name: times
        in: query
        description: Test times at which to report the fitted curve.
        schema:
          type: array
          items:
            type: number
            minimum: 1.0e-100
            maximum: 1.0e+100
      - name: replications
        in: query
        description: 'The number of tests to simulate for the p-value of the Cramér-von Mises test of fit. Default: `5000`.'
        schema:
          type: integer
          minimum: 99
          maximum: 9007199254740992
          x-default: 5000
      - name: seed
        in: query
        description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      - $ref: '#/components/parameters/group_by'
      - $ref: '#/components/parameters/where'
      - $ref: '#/components/parameters/layout'
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - $ref: '#/components/parameters/failure_values'
      - $ref: '#/components/parameters/suspension_values'
      - $ref: '#/components/parameters/failures_at_zero'
      - $ref: '#/components/parameters/watch_start'
      - $ref: '#/components/parameters/watch_end'
      - $ref: '#/components/parameters/fleet_size'
      - $ref: '#/components/parameters/time_column'
      - $ref: '#/components/parameters/status_column'
      - $ref: '#/components/parameters/censored_column'
      - $ref: '#/components/parameters/start_column'
      - $ref: '#/components/parameters/end_column'
      - $ref: '#/components/parameters/count_column'
      - $ref: '#/components/parameters/mode_column'
      - $ref: '#/components/parameters/system_column'
      - $ref: '#/components/parameters/date_column'
      - $ref: '#/components/parameters/gap_column'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/GrowthRequest'
            examples:
              A test stopped at a set time:
                value:
                  failures: [4, 15, 31, 58, 96, 140, 215, 290, 410, 530, 720, 905, 1180, 1490, 1830]
                  end_time: 2000
                  confidence: 0.9
                  target_mtbf: 400
              Counts by interval:
                value:
                  intervals:
                  - start: 0
                    end: 250
                    count: 21
                  - start: 250
                    end: 500
                    count: 12
                  - start: 500
                    end: 1000
                    count: 15
                  - start: 1000
                    end: 2000
                    count: 19
                  times: [4000]
              Three prototypes:
                value:
                  systems:
                  - id: P1
                    events: [6, 28, 75, 190, 420, 760]
                    end: 1000
                  - id: P2
                    events: [11, 52, 140, 365, 610]
                    end: 800
                  - id: P3
                    events: [3, 37, 98, 270]
                    end: 500
          multipart/form-data:
            schema:
              type: object
              description: Other fields of the form act like members of the query.
              properties:
                file:
                  type: string
                  format: binary
                  description: A CSV, TSV, xlsx, Parquet or JSON file.
              required: [file]
          text/csv:
            schema:
              type: string
            examples:
              A growth test:
                value: |
                  time,status
                  9,failure
                  31,failure
                  74,failure
                  160,failure
                  345,failure
                  610,failure
                  930,failure
                  1200,end
          text/tab-separated-values:
            schema:
              type: string
            examples:
              A growth test:
                value: "time\tstatus\n9\tfailure\n31\tfailure\n74\tfailure\n160\tfailure\n345\tfailure\n610\tfailure\n930\t\
                  failure\n1200\tend\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result. With `group_by`, a batch of results.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/GrowthResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/availability:
    post:
      tags: [Repairable systems]
      summary: Inherent and operational availability of a repairable item or system
      operationId: availability
      x-title: Availability
      x-main-options: [mtbf, mttr, mean_down_time, system]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AvailabilityRequest'
            examples:
              One item:
                value:
                  mtbf: 2400
                  mttr: 6
                  mean_down_time: 30
              A system:
                value:
                  system:
                    series:
                    - name: switch
                      mtbf: 50000
                      mttr: 2
                      mean_down_time: 8
                    - parallel:
                      - name: server
                        count: 2
                        mtbf: 4000
                        mttr: 4
                        mean_down_time: 24
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/AvailabilityResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/availability/simulations:
    post:
      tags: [Repairable systems]
      summary: Simulate a plant with crews, spares, preventive renewal, standby, capacity and costs
      operationId: availabilitySimulations
      x-title: Plant simulation
      x-main-options: [system, horizon, crews, spares, demand, downtime_cost, times, ages_while_down]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PlantRequest'
            examples:
              A pumping station for a year:
                value:
                  system:
                    series:
                    - name: screen
                      model:
                        distribution: weibull
                        parameters:
                          shape: 2.8
                          scale: 5200
                      repair: 30
                      repair_cost: 4000
                      preventive:
                        interval: 3000
                        duration: 8
                        cost: 1200
                    - parallel:
                      - name: pump
                        model:
                          distribution: weibull
                          parameters:
                            shape: 1.6
                            scale: 2600
                        repair:
                          distribution: lognormal
                          parameters:
                            mu: 3.3
                            sigma: 0.5
                        count: 3
                        capacity: 60
                        spare: seal
                        repair_cost: 900
                    - standby:
                        of:
                        - name: dosing unit
                          model:
                            distribution: weibull
                            parameters:
                              shape: 1.2
                              scale: 1800
                          repair: 16
                          count: 2
                          spare: seal
                          repair_cost: 300
                        switch_reliability: 0.97
                  horizon: 8760
                  crews: 1
                  spares:
                    seal:
                      stock: 1
                      lead_time: 340
                  demand: 120
                  downtime_cost: 250
                  times: [1000, 8000]
              A line that stops as a whole:
                value:
                  system:
                    series:
                    - name: filler
                      model:
                        distribution: weibull
                        parameters:
                          shape: 2.1
                          scale: 400
                      repair:
                        distribution: lognormal
                        parameters:
                          mu: 3.3
                          sigma: 0.5
                    - name: capper
                      model:
                        distribution: weibull
                        parameters:
                          shape: 1.3
                          scale: 650
                      repair: 6
                  horizon: 2000
                  ages_while_down: false
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PlantResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/maintenance:
    post:
      tags: [Repairable systems]
      summary: The best interval for replacing a part, inspecting it for defects, or testing it for hidden failures
      operationId: maintenance
      x-title: Maintenance interval
      x-main-options: [model, preventive_cost, failure_cost, times, policy, target_unavailability, defect_rate, inspection_cost]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MaintenanceRequest'
            examples:
              Replace at a set age:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 2.8
                      scale: 9000
                    covariance:
                    - [0.1, 30]
                    - [30, 230000]
                  preventive_cost: 400
                  failure_cost: 3000
                  times: [2000, 8760]
              Replace all on a schedule:
                value:
                  model:
                    distribution: lognormal
                    parameters:
                      mu: 9
                      sigma: 0.35
                  preventive_cost: 6
                  failure_cost: 45
                  policy: block
              Test for a hidden failure:
                value:
                  policy: failure_finding
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.4
                      scale: 90000
                  target_unavailability: 0.01
                  times: [4380, 8760]
              Inspect for defects:
                value:
                  policy: inspection
                  model:
                    distribution: lognormal
                    parameters:
                      mu: 3.8
                      sigma: 0.6
                  defect_rate: 0.01
                  inspection_cost: 80
                  preventive_cost: 600
                  failure_cost: 7000
                  times: [7, 30]
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/MaintenanceResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/work-orders:
    post:
      tags: [Work orders]
      summary: Find the bad actors, the MTBF and each component's life from a maintenance system's work orders
      description: The body is JSON; or the files `work_orders` and optionally `assets`; or one workbook with a sheet for
        each; or the table of work orders alone. With files, the request's other members go in the query.
      operationId: workOrders
      x-title: Work orders
      x-main-options: [start, as_of, currency]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: confidence
        in: query
        description: 'The level of the bounds. Default: `0.95`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
      - name: sides
        in: query
        description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
        schema:
          type: string
          enum: [two, lower, upper]
          x-default: two
      - name: probabilities
        in: query
        description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
        schema:
          type: array
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
      - name: times
        in: query
        description: Ages at which to report reliability.
        schema:
          type: array
          items:
            type: number
            minimum: 0
      - name: start
        in: query
        description: The first day that the log covers. By default, that of its first work order.
        schema:
          type: string
          maxLength: 200
          format: date
      - name: as_of
        in: query
        description: The last day that the log covers. By default, that of its last work order.
        schema:
          type: string
          maxLength: 200
          format: date
      - name: failure_types
        in: query
        description: Values of `type` that mean a failure, whose repair renews the component, beyond the usual. `(blank)`
          stands for a row with none.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: renewal_types
        in: query
        description: Values of `type` that mean a renewal of a component that has not failed, beyond the usual. `(blank)`
          stands for a row with none.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: other_types
        in: query
        description: Values of `type` that mean work that renews nothing, beyond the usual. `(blank)` stands for a row with
          none.
        schema:
          type: array
          items:
            type: string
            maxLength: 200
      - name: distribution
        in: query
        description: 'The family of the components'' lives. Default: `"weibull"`.'
        schema:
          type: string
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: weibull
      - name: bounds
        in: query
        description: 'The method for the confidence bounds of the components'' fits. Default: `"fisher"`.'
        schema:
          type: string
          enum: [fisher, likelihood_ratio]
          x-default: fisher
      - name: false_alarm_probability
        in: query
        description: 'The chance of marking any asset as a bad actor when all the assets are alike. Default: `0.05`.'
        schema:
          type: number
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.05
      - $ref: '#/components/parameters/sheet'
      - $ref: '#/components/parameters/header_row'
      - $ref: '#/components/parameters/encoding'
      - $ref: '#/components/parameters/delimiter'
      - $ref: '#/components/parameters/decimal'
      - $ref: '#/components/parameters/date_order'
      - name: work_orders.asset_column
        in: query
        description: 'Tables only. The column of the assets that the work was done on: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.date_column
        in: query
        description: 'Tables only. The column of the days of the work orders; of several, with commas between, the first that
          is not blank counts: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.type_column
        in: query
        description: 'Tables only. The column of the types of work, such as corrective or inspection: its name, its number
          from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.component_column
        in: query
        description: 'Tables only. The column of the components that failed or were renewed: its name, its number from 1,
          or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.cost_column
        in: query
        description: 'Tables only. The column of the cost of each row; several, with commas between, are added: its name,
          its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.cost_part_column
        in: query
        description: 'Tables only. The column of parts of the cost, such as labour, which are added where there is no total:
          its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.currency_column
        in: query
        description: 'Tables only. The column of the currencies of the costs: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.downtime_column
        in: query
        description: 'Tables only. The column of the lengths of downtime: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.downtime_unit_column
        in: query
        description: 'Tables only. The column of the units of those lengths: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.down_start_column
        in: query
        description: 'Tables only. The column of the dates, with or without a time, at which downtime began: its name, its
          number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.down_start_time_column
        in: query
        description: 'Tables only. The column of the times of day at which downtime began: its name, its number from 1, or
          `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.down_end_column
        in: query
        description: 'Tables only. The column of the dates, with or without a time, at which downtime ended: its name, its
          number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.down_end_time_column
        in: query
        description: 'Tables only. The column of the times of day at which downtime ended: its name, its number from 1, or
          `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.renewal_date_column
        in: query
        description: 'Tables only. The column of the days on which planned renewals were done, where `date` has those on which
          they were ordered: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.status_column
        in: query
        description: 'Tables only. The column of statuses, such as closed or cancelled: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.cancelled_column
        in: query
        description: 'Tables only. The column of marks on deleted work orders: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.number_column
        in: query
        description: 'Tables only. The column of the work orders'' own numbers: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.parent_column
        in: query
        description: 'Tables only. The column of the numbers of the work orders that tasks and child orders belong to: its
          name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.task_column
        in: query
        description: 'Tables only. The column of yes for a task of another work order: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.planned_column
        in: query
        description: 'Tables only. The column of marks on planned work: a yes, or a maintenance plan''s number: its name,
          its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.breakdown_column
        in: query
        description: 'Tables only. The column of yes for a breakdown: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.site_column
        in: query
        description: 'Tables only. The column of the sites, where assets at different sites share a number: its name, its
          number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.cancelled_values
        in: query
        description: Tables only. The file's own statuses of rows to leave out, with commas between.
        schema:
          type: string
        x-table-option: true
      - name: work_orders.accepted_values
        in: query
        description: Tables only. Statuses of rows that count, although they would usually be left out.
        schema:
          type: string
        x-table-option: true
      - name: work_orders.downtime_unit
        in: query
        description: 'Tables only. `seconds`, `minutes`, `hours` or `days`: the unit of downtimes whose cells state none.'
        schema:
          type: string
          x-choices: [seconds, minutes, hours, days]
        x-table-option: true
      - name: work_orders.exchange_rates
        in: query
        description: 'Tables only. What one unit of each currency is worth in the books: `USD:1,EUR:1.08`.'
        schema:
          type: string
        x-table-option: true
      - name: work_orders.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: work_orders.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: work_orders.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: work_orders.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: work_orders.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: work_orders.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: work_orders.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      - name: assets.asset_column
        in: query
        description: 'Tables only. The column of the assets, as the work orders name them: its name, its number from 1, or
          `none`.'
        schema:
          type: string
        x-table-option: true
      - name: assets.installed_column
        in: query
        description: 'Tables only. The column of the days on which they entered service: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: assets.removed_column
        in: query
        description: 'Tables only. The column of the days on which they left service: its name, its number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: assets.status_column
        in: query
        description: 'Tables only. The column of statuses, such as operating or decommissioned: its name, its number from
          1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: assets.status_date_column
        in: query
        description: 'Tables only. The column of the days on which those statuses were set: its name, its number from 1, or
          `none`.'
        schema:
          type: string
        x-table-option: true
      - name: assets.site_column
        in: query
        description: 'Tables only. The column of the sites, where assets at different sites share a number: its name, its
          number from 1, or `none`.'
        schema:
          type: string
        x-table-option: true
      - name: assets.sheet
        in: query
        description: Tables only. The workbook's sheet, by name or by number from 1.
        schema:
          type: string
        x-table-option: true
      - name: assets.header_row
        in: query
        description: Tables only. The row that names the columns, up to 100; 0 if there is none.
        schema:
          type: string
        x-table-option: true
      - name: assets.encoding
        in: query
        description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
        schema:
          type: string
        x-table-option: true
      - name: assets.delimiter
        in: query
        description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
        schema:
          type: string
          x-choices: [comma, semicolon, tab, pipe, space]
        x-table-option: true
      - name: assets.decimal
        in: query
        description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
        schema:
          type: string
          x-choices: [point, comma]
        x-table-option: true
      - name: assets.date_order
        in: query
        description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
        schema:
          type: string
          x-choices: [dmy, mdy, ymd]
        x-table-option: true
      - name: assets.where
        in: query
        description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
        schema:
          type: string
        x-table-option: true
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/WorkOrderRequest'
            examples:
              Four fans over two years:
                value:
                  work_orders:
                  - asset: F-1
                    date: '2024-03-18'
                    type: corrective
                    cost: 420.0
                    downtime: 3.5
                    component: belt
                  - asset: F-1
                    date: '2024-07-02'
                    type: inspection
                    cost: 60.0
                    downtime: 0.0
                  - asset: F-1
                    date: '2024-10-29'
                    type: corrective
                    cost: 465.0
                    downtime: 4.0
                    component: belt
                  - asset: F-1
                    date: '2025-05-06'
                    type: overhaul
                    cost: 150.0
                    downtime: 1.0
                    component: belt
                  - asset: F-1
                    date: '2025-09-15'
                    type: corrective
                    cost: 1310.0
                    downtime: 11.0
                    component: bearing
                  - asset: F-2
                    date: '2024-02-05'
                    type: corrective
                    cost: 1180.0
                    downtime: 9.0
                    component: bearing
                  - asset: F-2
                    date: '2024-06-24'
                    type: corrective
                    cost: 390.0
                    downtime: 2.5
                    component: belt
                  - asset: F-2
                    date: '2024-08-12'
                    type: corrective
                    cost: 1420.0
                    downtime: 14.0
                    component: bearing
                  - asset: F-2
                    date: '2025-02-17'
                    type: corrective
                    cost: 445.0
                    downtime: 3.0
                    component: belt
                  - asset: F-2
                    date: '2025-08-25'
                    type: corrective
                    cost: 410.0
                    downtime: 5.0
                    component: belt
                  - asset: F-3
                    date: '2024-11-11'
                    type: corrective
                    cost: 480.0
                    downtime: 4.5
                    component: belt
                  - asset: F-3
                    date: '2025-01-14'
                    type: inspection
                    cost: 60.0
                    downtime: 0.0
                  - asset: F-3
                    date: '2025-08-04'
                    type: corrective
                    cost: 400.0
                    downtime: 2.0
                    component: belt
                  assets:
                  - asset: F-1
                    installed: '2019-05-01'
                  - asset: F-2
                    installed: '2021-09-15'
                  - asset: F-3
                    installed: '2024-04-08'
                  - asset: F-4
                    installed: '2025-07-01'
                  start: '2024-01-01'
                  as_of: '2025-12-31'
          multipart/form-data:
            schema:
              type: object
              description: Send `work_orders`, or `file`. Other fields of the form act like members of the query.
              properties:
                work_orders:
                  type: string
                  format: binary
                  description: The `work_orders`, as CSV, TSV, xlsx or Parquet.
                assets:
                  type: string
                  format: binary
                  description: The `assets`, as CSV, TSV, xlsx or Parquet.
                file:
                  type: string
                  format: binary
                  description: The work orders, or a workbook with both tables.
          text/csv:
            schema:
              type: string
            examples:
              Work orders:
                description: Send it with `?start=2024-01-01&as_of=2025-12-31`.
                value: |
                  Date,Asset,Work type,Component,Downtime (h),Cost
                  2024-02-05,F-2,Corrective,Belt,3,405
                  2024-03-18,F-1,Corrective,Belt,3.5,420
                  2024-07-02,F-3,Inspection,,0,60
                  2024-08-12,F-2,Corrective,Belt,2.5,390
                  2024-10-29,F-1,Corrective,Belt,4,465
                  2025-02-17,F-3,Corrective,Belt,3,445
                  2025-05-06,F-1,Overhaul,Belt,1,150
                  2025-06-24,F-2,Corrective,Belt,5,410
                  2025-11-04,F-3,Corrective,Belt,2,400
          text/tab-separated-values:
            schema:
              type: string
            examples:
              Work orders:
                description: Send it with `?start=2024-01-01&as_of=2025-12-31`.
                value: "Date\tAsset\tWork type\tComponent\tDowntime (h)\tCost\n2024-02-05\tF-2\tCorrective\tBelt\t3\t405\n\
                  2024-03-18\tF-1\tCorrective\tBelt\t3.5\t420\n2024-07-02\tF-3\tInspection\t\t0\t60\n2024-08-12\tF-2\tCorrective\t\
                  Belt\t2.5\t390\n2024-10-29\tF-1\tCorrective\tBelt\t4\t465\n2025-02-17\tF-3\tCorrective\tBelt\t3\t445\n2025-05-06\t\
                  F-1\tOverhaul\tBelt\t1\t150\n2025-06-24\tF-2\tCorrective\tBelt\t5\t410\n2025-11-04\tF-3\tCorrective\tBelt\t\
                  2\t400\n"
          application/octet-stream:
            schema:
              type: string
              format: binary
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema:
              type: string
              format: binary
          application/vnd.apache.parquet:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WorkOrderResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/test-plans/duration:
    post:
      tags: [Test plans]
      summary: How long a test runs until r of n units fail, and how many units to use
      operationId: testPlansDuration
      x-title: Length of a test
      x-main-options: [model, units, failures, confidence, deadline, probability, cost_per_unit, cost_per_time, table]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DurationRequest'
            examples:
              Until 8 of 20 fail:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.8
                      scale: 1200
                  units: 20
                  failures: 8
                  confidence: 0.9
              The fewest units for a deadline:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.8
                      scale: 1200
                  failures: 8
                  deadline: 600
                  probability: 0.9
              The cheapest plan, and others beside it:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.8
                      scale: 1200
                  failures: 8
                  cost_per_unit: 150
                  cost_per_time: 12
                  table:
                    units: [10, 20, 40]
                    failures: [4, 8]
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DurationResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/test-plans/sample-size:
    post:
      tags: [Test plans]
      summary: The units that estimate a B-life to a given precision
      operationId: testPlansSampleSize
      x-title: Sample size
      x-main-options: [model, probability, precision, test_time]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SampleSizeRequest'
            examples:
              A B10 life from a test of set length:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 1.8
                      scale: 1200
                  probability: 0.1
                  precision: 1.3
                  test_time: 600
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SampleSizeResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/test-plans/accelerated:
    post:
      tags: [Test plans]
      summary: The stresses of an accelerated life test, and the units to put at each
      operationId: testPlansAccelerated
      x-title: Accelerated test plan
      x-main-options: [relation, stress_unit, use_stress, parameters, units, test_time, time_unit, max_stress, distribution,
        plan, replications, levels]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/AcceleratedPlanRequest'
            examples:
              Three oven temperatures for 120 capacitors:
                value:
                  relation: arrhenius
                  stress_unit: celsius
                  use_stress: 55
                  parameters:
                    intercept: -13.4
                    slope: 8100
                    shape: 2
                  units: 120
                  test_time: 2000
                  time_unit: hours
                  max_stress: 135
              The most precise plan for a voltage test, simulated:
                value:
                  distribution: lognormal
                  relation: inverse_power
                  use_stress: 24
                  max_stress: 60
                  parameters:
                    intercept: 25
                    slope: -4.6
                    sigma: 0.6
                  units: 40
                  test_time: 1500
                  time_unit: hours
                  plan: optimum
                  replications: 1000
              Judge a plan of your own:
                value:
                  relation: arrhenius
                  stress_unit: celsius
                  use_stress: 55
                  parameters:
                    intercept: -13.4
                    slope: 8100
                    shape: 2
                  units: 120
                  test_time: 2000
                  time_unit: hours
                  plan: given
                  levels:
                  - stress: 85
                    share: 0.4
                  - stress: 110
                    share: 0.3
                  - stress: 135
                    share: 0.3
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/AcceleratedPlanResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/test-plans/demonstration:
    post:
      tags: [Test plans]
      summary: The units and test time that show a reliability or an MTBF
      operationId: testPlansDemonstration
      x-title: Demonstration test
      x-main-options: [reliability, confidence, allowed_failures, shape, mission_time, units, good_reliability, mtbf, good_mtbf,
        pass_probability, prior, acceleration_factor, time_unit]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/DemonstrationRequest'
            examples:
              Units, with one failure allowed:
                value:
                  reliability: 0.95
                  confidence: 0.9
                  allowed_failures: 1
              Test time for 12 units:
                value:
                  reliability: 0.95
                  confidence: 0.9
                  shape: 1.8
                  mission_time: 1000
                  units: 12
                  good_reliability: 0.99
              An MTBF plan that a good product passes:
                value:
                  mtbf: 5000
                  confidence: 0.9
                  units: 20
                  good_mtbf: 15000
                  pass_probability: 0.9
              Fewer units, with a prior from earlier tests:
                value:
                  reliability: 0.95
                  confidence: 0.9
                  prior:
                    a: 20
                    b: 1
              A year's use, shown in an oven:
                value:
                  reliability: 0.95
                  confidence: 0.9
                  shape: 2
                  mission_time: 8760
                  units: 20
                  acceleration_factor: 12
                  time_unit: hours
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/DemonstrationResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/test-plans/sequential:
    post:
      tags: [Test plans]
      summary: 'A sequential test of an MTBF: when to accept, and when to reject'
      operationId: testPlansSequential
      x-title: Sequential test
      x-main-options: [mtbf, good_mtbf, confidence, pass_probability, failures, total_time]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SequentialRequest'
            examples:
              A test under way:
                value:
                  mtbf: 5000
                  good_mtbf: 15000
                  confidence: 0.9
                  pass_probability: 0.9
                  failures: 2
                  total_time: 21000
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SequentialResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/burn-in:
    post:
      tags: [Test plans]
      summary: The burn-in time that meets a target or costs least
      operationId: burnIn
      x-title: Burn-in
      x-main-options: [model, mission_time, target_reliability, acceleration_factor, cost_per_time, cost_per_burn_in_failure,
        cost_per_field_failure]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BurnInRequest'
            examples:
              A reliability target:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 0.4
                      scale: 20000000
                  mission_time: 8760
                  target_reliability: 0.97
                  acceleration_factor: 20
              The cheapest time:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 0.4
                      scale: 20000000
                  mission_time: 8760
                  acceleration_factor: 20
                  cost_per_time: 0.05
                  cost_per_burn_in_failure: 40
                  cost_per_field_failure: 600
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BurnInResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/systems:
    post:
      tags: [Systems]
      summary: Reliability, life and importance of series, parallel, k-of-n, standby and network blocks
      operationId: systems
      x-title: System reliability
      x-main-options: [system, times, parts]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SystemRequest'
            examples:
              Fixed reliabilities:
                value:
                  system:
                    series:
                    - reliability: 0.99
                    - parallel:
                      - reliability: 0.9
                        count: 2
              Life models, one of them fitted:
                value:
                  system:
                    series:
                    - name: controller
                      model:
                        distribution: exponential
                        parameters:
                          rate: 2.0e-05
                    - name: pumps
                      k_of_n:
                        k: 2
                        of:
                        - name: pump
                          count: 3
                          model:
                            distribution: weibull
                            parameters:
                              shape: 2.1
                              scale: 9000
                            covariance:
                            - [0.09, 30]
                            - [30, 640000]
                    - parallel:
                      - name: fan
                        count: 2
                        model:
                          distribution: weibull
                          parameters:
                            shape: 1.4
                            scale: 15000
                  times: [1000, 4000]
              A generator with a cold spare:
                value:
                  system:
                    standby:
                      of:
                      - model:
                          distribution: weibull
                          parameters:
                            shape: 1.8
                            scale: 4000
                        count: 2
                      switch_reliability: 0.98
                  times: [3000, 6000]
              A network, and a part that serves twice:
                value:
                  parts:
                    east:
                      reliability: 0.95
                    west:
                      reliability: 0.9
                    tie:
                      reliability: 0.99
                    feeder:
                      reliability: 0.97
                  system:
                    series:
                    - network:
                        edges:
                        - [source, east]
                        - [east, feeder]
                        - [feeder, sink]
                        - [source, west]
                        - [west, tie]
                        - [tie, feeder]
                    - parallel:
                      - part: west
                      - name: battery
                        reliability: 0.8
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SystemResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/fault-trees:
    post:
      tags: [Systems]
      summary: Exact probability, minimal cut sets and importance of a fault tree
      description: The body is JSON, or an Open-PSA file with the other members in the query.
      operationId: faultTrees
      x-title: Fault tree
      x-main-options: [top, gates, events, common_causes, time]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      - name: top
        in: query
        description: The top event. By default, it is the gate that no other gate uses.
        schema:
          type: string
          maxLength: 200
      - name: time
        in: query
        description: The age at which the events' models are evaluated.
        schema:
          type: number
          minimum: 0
          maximum: 1.0e+100
      - name: max_cut_sets
        in: query
        description: 'How many of the most probable minimal cut sets to list. Default: `100`.'
        schema:
          type: integer
          minimum: 0
          maximum: 9007199254740992
          x-default: 100
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FaultTreeRequest'
            examples:
              Two of three pumps, with a common cause:
                value:
                  top: no_flow
                  gates:
                    no_flow:
                      type: or
                      inputs: [power, pumps]
                    pumps:
                      type: at_least
                      k: 2
                      inputs: [a, b, c]
                  events:
                    power:
                      probability: 0.001
                    a:
                      probability: 0.02
                    b:
                      probability: 0.02
                    c:
                      probability: 0.02
                  common_causes:
                  - name: pump_ccf
                    members: [a, b, c]
                    beta: 0.1
              Events with life models:
                value:
                  gates:
                    overheating:
                      type: and
                      inputs: [fan, no_trip]
                    no_trip:
                      type: or
                      inputs: [sensor, relay]
                  events:
                    fan:
                      model:
                        distribution: weibull
                        parameters:
                          shape: 2.2
                          scale: 30000
                    sensor:
                      model:
                        distribution: exponential
                        parameters:
                          rate: 2.0e-06
                    relay:
                      probability: 0.003
                  time: 8760
          application/xml:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FaultTreeResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/stress-strength:
    post:
      tags: [Systems]
      summary: The chance that a random load exceeds a random strength
      operationId: stressStrength
      x-title: Stress and strength
      x-main-options: [stress, strength]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StressStrengthRequest'
            examples:
              A load against a fitted strength:
                value:
                  stress:
                    distribution: lognormal
                    parameters:
                      mu: 5.5
                      sigma: 0.15
                  strength:
                    distribution: weibull
                    parameters:
                      shape: 11
                      scale: 480
                    covariance:
                    - [1.2, 2]
                    - [2, 35]
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/StressStrengthResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/simulations:
    post:
      tags: [Simulation]
      summary: 'Study estimators by Monte Carlo: bias, error and coverage under a censoring plan'
      operationId: simulations
      x-title: Study of estimators
      x-main-options: [model, units, censoring, replications, methods]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SimulationRequest'
            examples:
              Twenty units until the tenth failure:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 2
                      scale: 1000
                  units: 20
                  censoring:
                    type: type_2
                    failures: 10
                  replications: 2000
              Two methods under inspections:
                value:
                  model:
                    distribution: weibull
                    parameters:
                      shape: 2
                      scale: 1000
                  units: 200
                  censoring:
                    type: inspection
                    times: [250, 500, 750, 1000]
                  methods: [mle, rrx]
                  replications: 50
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SimulationResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/batches:
    post:
      tags: [Batches]
      summary: Run many requests in one call. Each succeeds or fails alone
      operationId: batches
      x-title: Batches
      x-main-options: [requests]
      parameters:
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/Idempotency-Key'
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      - $ref: '#/components/parameters/callback_url'
      - $ref: '#/components/parameters/poll'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BatchRequest'
            examples:
              Two part numbers:
                value:
                  requests:
                  - id: pump-7
                    path: /v1/fits
                    body:
                      data:
                        failures: [410, 675, 820, 1010, 1185, 1390]
                  - id: valve-2
                    path: /v1/fits
                    body:
                      data:
                        failures: [95, 210, 340, 610]
                        suspensions:
                        - time: 700
                          count: 12
                      distribution: lognormal
      responses:
        '200':
          description: The result.
          headers:
            Content-Location:
              $ref: '#/components/headers/Content-Location'
            Preference-Applied:
              $ref: '#/components/headers/Preference-Applied'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BatchResult'
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          $ref: '#/components/responses/Queued'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/readings:
    post:
      tags: [Files]
      summary: 'How a route would read a file: its first rows, and what each column is taken for'
      description: Send the files and options as you would to that route. Nothing is kept.
      operationId: readings
      parameters:
      - name: path
        in: query
        description: The route that would read the file. Without it, the answer has only `suits`.
        schema:
          type: string
          enum: [/v1/fits, /v1/comparisons, /v1/survival-curves, /v1/warranty/reserves, /v1/warranty/alerts, /v1/warranty/forecasts,
            /v1/warranty/backtests, /v1/warranty/screenings, /v1/warranty/shape-trends, /v1/warranty/spares, /v1/regressions,
            /v1/accelerated-fits, /v1/group-comparisons, /v1/degradations, /v1/recurrences, /v1/growth, /v1/work-orders]
      - name: show_rows
        in: query
        description: Rows to show beside the first ones, such as those that a refusal named.
        schema:
          type: array
          items:
            type: integer
            minimum: 1
            maximum: 9007199254740992
      - $ref: '#/components/parameters/X-Request-Id'
      - $ref: '#/components/parameters/Content-Encoding'
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              description: Send `sales` and `claims`, or `file`. Other fields of the form act like members of the query.
              properties:
                sales:
                  type: string
                  format: binary
                  description: The sales, as CSV, TSV, xlsx, Parquet or JSON.
                claims:
                  type: string
                  format: binary
                  description: The claims, as CSV, TSV, xlsx, Parquet or JSON.
                products:
                  type: string
                  format: binary
                  description: The products, as CSV, TSV, xlsx, Parquet or JSON.
                file:
                  type: string
                  format: binary
                  description: A workbook with a sheet for each table, or one joined table.
          application/octet-stream:
            schema:
              type: string
              format: binary
      responses:
        '200':
          description: How it would be read.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Reading'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '415':
          $ref: '#/components/responses/UnsupportedEncoding'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
  /v1/jobs:
    get:
      tags: [Jobs]
      summary: Your jobs, newest first
      description: Follow `next` until it is null. With `status`, a page before the last may be short.
      operationId: listJobs
      parameters:
      - name: status
        in: query
        description: Only the jobs that have this status.
        schema:
          type: string
          enum: [queued, running, succeeded, failed, cancelled]
      - name: limit
        in: query
        description: The most jobs on a page.
        schema:
          type: integer
          minimum: 1
          maximum: 1000
          default: 100
      - name: before
        in: query
        description: Where the page starts. `next` carries it.
        schema:
          type: string
          pattern: ^[0-9]{1,17}$
      - $ref: '#/components/parameters/X-Request-Id'
      responses:
        '200':
          description: A page.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{id}/cancel:
    post:
      tags: [Jobs]
      summary: 'Cancel a queued or running job. Safe to repeat: a job that has ended stays as it is'
      operationId: cancelJob
      parameters:
      - $ref: '#/components/parameters/id'
      - $ref: '#/components/parameters/X-Request-Id'
      responses:
        '200':
          description: The job.
          headers:
            Retry-After:
              $ref: '#/components/headers/Retry-After'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '404':
          $ref: '#/components/responses/NotFound'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{id}:
    get:
      tags: [Jobs]
      summary: A job's status and progress, and its result or error once it has ended
      description: 'With `Prefer: wait=60`, the answer comes as soon as the job ends.'
      operationId: getJob
      parameters:
      - $ref: '#/components/parameters/id'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/X-Request-Id'
      responses:
        '200':
          description: The job.
          headers:
            Retry-After:
              $ref: '#/components/headers/Retry-After'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '404':
          $ref: '#/components/responses/NotFound'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '503':
          $ref: '#/components/responses/Unavailable'
    delete:
      tags: [Jobs]
      summary: Cancel a queued or running job, or delete a finished one
      operationId: deleteJob
      parameters:
      - $ref: '#/components/parameters/id'
      - $ref: '#/components/parameters/X-Request-Id'
      responses:
        '200':
          description: The job, now cancelled.
          headers:
            Retry-After:
              $ref: '#/components/headers/Retry-After'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '204':
          description: The finished job and its result are deleted.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '404':
          $ref: '#/components/responses/NotFound'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{id}/result:
    get:
      tags: [Jobs]
      summary: 'What the inline call would have answered: the same status, body and formats'
      description: 'A job that is unfinished or cancelled gives 409. `Prefer: wait=60` waits for its end.'
      operationId: getJobResult
      parameters:
      - $ref: '#/components/parameters/id'
      - name: format
        in: query
        description: The result as JSON, a plot, a table, a one-file report or a workbook. Takes the place of `Accept`.
        content:
          text/plain:
            schema:
              type: string
              enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/poll'
      - $ref: '#/components/parameters/X-Request-Id'
      responses:
        '200':
          description: The result.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                anyOf:
                - $ref: '#/components/schemas/FitResult'
                - $ref: '#/components/schemas/ComparisonResult'
                - $ref: '#/components/schemas/SurvivalCurveResult'
                - $ref: '#/components/schemas/EvaluationResult'
                - $ref: '#/components/schemas/WarrantyReserveResult'
                - $ref: '#/components/schemas/WarrantyAlertsResult'
                - $ref: '#/components/schemas/WarrantyForecastResult'
                - $ref: '#/components/schemas/WarrantyBacktestResult'
                - $ref: '#/components/schemas/WarrantyScreeningResult'
                - $ref: '#/components/schemas/WarrantyShapeTrendResult'
                - $ref: '#/components/schemas/WarrantyPolicyResult'
                - $ref: '#/components/schemas/WarrantySparesResult'
                - $ref: '#/components/schemas/RegressionResult'
                - $ref: '#/components/schemas/AcceleratedResult'
                - $ref: '#/components/schemas/GroupComparisonResult'
                - $ref: '#/components/schemas/DegradationResult'
                - $ref: '#/components/schemas/RecurrenceResult'
                - $ref: '#/components/schemas/GrowthResult'
                - $ref: '#/components/schemas/AvailabilityResult'
                - $ref: '#/components/schemas/PlantResult'
                - $ref: '#/components/schemas/MaintenanceResult'
                - $ref: '#/components/schemas/WorkOrderResult'
                - $ref: '#/components/schemas/DurationResult'
                - $ref: '#/components/schemas/SampleSizeResult'
                - $ref: '#/components/schemas/AcceleratedPlanResult'
                - $ref: '#/components/schemas/DemonstrationResult'
                - $ref: '#/components/schemas/SequentialResult'
                - $ref: '#/components/schemas/BurnInResult'
                - $ref: '#/components/schemas/SystemResult'
                - $ref: '#/components/schemas/FaultTreeResult'
                - $ref: '#/components/schemas/StressStrengthResult'
                - $ref: '#/components/schemas/SimulationResult'
                - $ref: '#/components/schemas/BatchResult'
            image/svg+xml:
              schema:
                type: string
                format: binary
            image/png:
              schema:
                type: string
                format: binary
            text/csv:
              schema:
                type: string
            text/html:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '202':
          description: 'With `poll=result`: the job has not ended.'
          headers:
            Retry-After:
              $ref: '#/components/headers/Retry-After'
            Location:
              $ref: '#/components/headers/Location'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '404':
          $ref: '#/components/responses/NotFound'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /v1/jobs/{id}/download:
    get:
      tags: [Jobs]
      summary: The same as `/result`, as a file to save
      description: For generated clients that parse one media type, and so need bytes for a report.
      operationId: downloadJobResult
      parameters:
      - $ref: '#/components/parameters/id'
      - name: format
        in: query
        schema:
          type: string
          enum: [json, svg, png, csv, html, xlsx]
      - $ref: '#/components/parameters/title'
      - $ref: '#/components/parameters/currency'
      - $ref: '#/components/parameters/Prefer'
      - $ref: '#/components/parameters/poll'
      - $ref: '#/components/parameters/X-Request-Id'
      responses:
        '200':
          description: The result's bytes.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/octet-stream:
              schema:
                type: string
                format: binary
        '202':
          description: 'With `poll=result`: the job has not ended.'
          headers:
            Retry-After:
              $ref: '#/components/headers/Retry-After'
            Location:
              $ref: '#/components/headers/Location'
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
        '400':
          $ref: '#/components/responses/Malformed'
        '401':
          $ref: '#/components/responses/Unauthorized'
        '404':
          $ref: '#/components/responses/NotFound'
        '406':
          $ref: '#/components/responses/NotAcceptable'
        '409':
          $ref: '#/components/responses/Conflict'
        '413':
          $ref: '#/components/responses/TooLarge'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '422':
          $ref: '#/components/responses/Unprocessable'
        '429':
          $ref: '#/components/responses/RateLimited'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '500':
          $ref: '#/components/responses/Failed'
        '503':
          $ref: '#/components/responses/Unavailable'
  /health/live:
    get:
      tags: [Service]
      summary: Whether the API process answers
      operationId: getLiveness
      security: []
      responses:
        '200':
          description: Whether the API process answers.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Liveness'
        '400':
          $ref: '#/components/responses/Malformed'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
  /health/ready:
    get:
      tags: [Service]
      summary: Whether Redis answers and workers run
      operationId: getReadiness
      security: []
      responses:
        '200':
          description: Whether Redis answers and workers run.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Readiness'
        '400':
          $ref: '#/components/responses/Malformed'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
        '503':
          $ref: '#/components/responses/Unavailable'
  /metrics:
    get:
      tags: [Service]
      summary: Requests, latency, queue and jobs, for Prometheus
      operationId: getMetrics
      security: []
      responses:
        '200':
          description: Requests, latency, queue and jobs, for Prometheus.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            text/plain:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
  /openapi.yaml:
    get:
      tags: [Service]
      summary: This document
      operationId: getOpenapi
      security: []
      responses:
        '200':
          description: This document.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            application/yaml:
              schema:
                type: object
        '400':
          $ref: '#/components/responses/Malformed'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
  /docs:
    get:
      tags: [Service]
      summary: This document as a page, with calls to try
      operationId: getDocs
      security: []
      responses:
        '200':
          description: This document as a page, with calls to try.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            text/html:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
  /:
    get:
      tags: [Service]
      summary: A page that turns files into a report
      operationId: getHome
      security: []
      responses:
        '200':
          description: A page that turns files into a report.
          headers:
            X-Request-Id:
              $ref: '#/components/headers/X-Request-Id'
          content:
            text/html:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/Malformed'
        '414':
          $ref: '#/components/responses/UrlTooLong'
        '431':
          $ref: '#/components/responses/HeadersTooLarge'
components:
  schemas:
    Remedy:
      description: One way to settle a refusal or a warning, which a program can apply without reading the message.
      type: object
      properties:
        label:
          type: string
          description: What the remedy does, for people.
        set:
          type: object
          description: The query parameters to add to the same request, with their values.
          additionalProperties:
            type: string
        ask:
          type: string
          description: A member to give, or to change, whose value the caller must choose.
        path:
          type: string
          description: Another route that suits the data better.
      required: [label]
    Error:
      type: object
      properties:
        pointer:
          type: string
          description: A JSON Pointer to the wrong member; empty for the request as a whole.
        detail:
          type: string
        row:
          type: [integer, 'null']
          description: The table row that is wrong, counted from 1 as a spreadsheet does.
        column:
          type: [string, 'null']
          description: The table column that is wrong.
        file:
          type: string
          description: The table that is wrong, where several were sent, such as `sales`, `claims` or `products`.
        remedies:
          type: array
          description: The ways to settle this error, where there are any.
          items:
            $ref: '#/components/schemas/Remedy'
      required: [detail, pointer]
    Problem:
      description: An RFC 9457 problem document.
      type: object
      properties:
        type:
          type: string
          description: The RFC 9457 problem type, which is always `about:blank`. Use `code` to tell problems apart.
        title:
          type: string
          description: The name of the HTTP status.
        status:
          type: integer
        code:
          type: string
          description: The kind of problem, for programs.
          enum: [malformed_request, unauthorized, not_found, method_not_allowed, not_acceptable, conflict, too_large, unsupported_encoding,
            invalid_request, not_estimable, rate_limited, internal_error, job_failed, queue_unavailable, unavailable]
        detail:
          type: string
          description: What is wrong, for people.
        errors:
          type: array
          description: The places in the request that caused the problem.
          items:
            $ref: '#/components/schemas/Error'
      required: [code, detail, errors, status, title, type]
    CallbackDelivery:
      type: object
      properties:
        status:
          type: string
          description: The state of the delivery. It is `waiting` until the job ends. It is then `pending` until it is `delivered`,
            or has `failed` for good.
          enum: [waiting, pending, delivered, failed]
        attempts:
          type: integer
          description: The number of attempts at delivery that have begun.
        last_attempt_at:
          type: [string, 'null']
          description: When the last attempt began.
          format: date-time
        next_attempt_at:
          type: [string, 'null']
          description: When the next attempt is due.
          format: date-time
        http_status:
          type: [integer, 'null']
          description: The HTTP status with which the receiver answered the last finished attempt, if it answered.
        detail:
          type: [string, 'null']
          description: The outcome of the last finished attempt, in words.
      required: [attempts, detail, http_status, last_attempt_at, next_attempt_at, status]
    Job:
      type: object
      properties:
        id:
          type: string
        path:
          type: string
          description: The route that the work was posted to.
        status:
          type: string
          description: The state of the job. The last three of the listed states are final.
          enum: [queued, running, succeeded, failed, cancelled]
        progress:
          type: number
          description: The share of the job's work that is done, from 0 to 1.
          minimum: 0
          maximum: 1
        created_at:
          type: string
          description: When the job was accepted.
          format: date-time
        started_at:
          type: [string, 'null']
          description: When a worker first took the job.
          format: date-time
        finished_at:
          type: [string, 'null']
          description: When the job ended.
          format: date-time
        expires_at:
          type: [string, 'null']
          description: When the job and its result will be deleted.
          format: date-time
        callback:
          description: The state of the callback's delivery, if the request had a `callback_url`.
          $ref: '#/components/schemas/CallbackDelivery'
        result:
          description: 'Once it has succeeded: what the inline call would have answered.'
          anyOf:
          - $ref: '#/components/schemas/PlantResult'
          - $ref: '#/components/schemas/WarrantyForecastResult'
          - $ref: '#/components/schemas/AcceleratedResult'
          - $ref: '#/components/schemas/FitResult'
          - $ref: '#/components/schemas/GrowthResult'
          - $ref: '#/components/schemas/DemonstrationResult'
          - $ref: '#/components/schemas/SurvivalCurveResult'
          - $ref: '#/components/schemas/RegressionResult'
          - $ref: '#/components/schemas/WarrantyShapeTrendResult'
          - $ref: '#/components/schemas/WarrantyReserveResult'
          - $ref: '#/components/schemas/WarrantyScreeningResult'
          - $ref: '#/components/schemas/GroupComparisonResult'
          - $ref: '#/components/schemas/DegradationResult'
          - $ref: '#/components/schemas/MaintenanceResult'
          - $ref: '#/components/schemas/SampleSizeResult'
          - $ref: '#/components/schemas/AcceleratedPlanResult'
          - $ref: '#/components/schemas/WarrantyAlertsResult'
          - $ref: '#/components/schemas/RecurrenceResult'
          - $ref: '#/components/schemas/WorkOrderResult'
          - $ref: '#/components/schemas/SequentialResult'
          - $ref: '#/components/schemas/BurnInResult'
          - $ref: '#/components/schemas/WarrantyBacktestResult'
          - $ref: '#/components/schemas/FaultTreeResult'
          - $ref: '#/components/schemas/EvaluationResult'
          - $ref: '#/components/schemas/WarrantySparesResult'
          - $ref: '#/components/schemas/AvailabilityResult'
          - $ref: '#/components/schemas/StressStrengthResult'
          - $ref: '#/components/schemas/BatchResult'
          - $ref: '#/components/schemas/ComparisonResult'
          - $ref: '#/components/schemas/WarrantyPolicyResult'
          - $ref: '#/components/schemas/SystemResult'
          - $ref: '#/components/schemas/SimulationResult'
          - $ref: '#/components/schemas/DurationResult'
        error:
          description: 'Once it has failed: why.'
          $ref: '#/components/schemas/Problem'
      required: [created_at, expires_at, finished_at, id, path, progress, started_at, status]
    ParameterValues:
      type: object
      additionalProperties:
        type: number
    Prior:
      type: object
      additionalProperties:
        oneOf:
        - type: object
          title: gamma
          description: A gamma prior, whose density is proportional to x^(shape − 1)·exp(−rate·x).
          properties:
            distribution:
              type: string
              enum: [gamma]
            shape:
              type: number
              description: The shape of the gamma prior, which is not the shape of the life distribution.
              minimum: 1.0e-143
              maximum: 10000000000.0
            rate:
              type: number
              description: The rate of the gamma prior. The prior's mean is shape/rate.
              minimum: 1.0e-143
              maximum: 1.0e+143
          required: [distribution, shape, rate]
          additionalProperties: false
        - type: object
          title: exponential
          description: An exponential prior, whose density is proportional to exp(−x/mean).
          properties:
            distribution:
              type: string
              enum: [exponential]
            mean:
              type: number
              description: The prior mean.
              minimum: 1.0e-143
              maximum: 1.0e+143
          required: [distribution, mean]
          additionalProperties: false
        - type: object
          title: uniform
          description: A uniform prior, whose density is constant between `lower` and `upper`.
          properties:
            distribution:
              type: string
              enum: [uniform]
            lower:
              type: number
              description: The least value that the parameter can have.
              minimum: -1.0e+143
              maximum: 1.0e+143
            upper:
              type: number
              description: The greatest value that the parameter can have.
              minimum: -1.0e+143
              maximum: 1.0e+143
          required: [distribution, lower, upper]
          additionalProperties: false
        - type: object
          title: lognormal
          description: A lognormal prior, under which the parameter's natural logarithm is normal.
          properties:
            distribution:
              type: string
              enum: [lognormal]
            mu:
              type: number
              description: The mean of the logarithm.
              minimum: -300
              maximum: 300
            sigma:
              type: number
              description: The standard deviation of the logarithm.
              minimum: 1.0e-09
              maximum: 300
          required: [distribution, mu, sigma]
          additionalProperties: false
        - type: object
          title: reciprocal
          description: An improper prior whose density is 1/x. It is the default for a positive parameter.
          properties:
            distribution:
              type: string
              enum: [reciprocal]
          required: [distribution]
          additionalProperties: false
        - type: object
          title: flat
          description: A prior that is constant over the parameter's whole range. It is the default for `mu` and `location`.
          properties:
            distribution:
              type: string
              enum: [flat]
          required: [distribution]
          additionalProperties: false
    LifeData:
      type: object
      additionalProperties: false
      properties:
        failures:
          type: array
          items:
            anyOf:
            - type: number
              minimum: 0
            - type: object
              additionalProperties: false
              required: [time]
              properties:
                time:
                  type: number
                  minimum: 0
                count:
                  type: integer
                  minimum: 0
                  description: 'Units that share this row. Default: `1`.'
                  x-default: 1
                entry:
                  type: number
                  minimum: 0
                  description: The age at which observation began.
                mode:
                  type: [string, integer, 'null']
                  description: The failure mode, where it is known.
                stress:
                  type: number
                  description: The stress that the unit ran at.
                group:
                  type: [string, integer]
                  description: The group to compare, such as the supplier.
                profile:
                  type: string
                  description: In a step-stress test, one of `profiles`, in place of `stress`.
                covariates:
                  type: object
                  additionalProperties:
                    type: [number, string, 'null']
                  description: 'What may drive life, by name: numbers, and text for categories.'
          description: Ages at failure.
        suspensions:
          type: array
          items:
            anyOf:
            - type: number
              minimum: 0
            - type: object
              additionalProperties: false
              required: [time]
              properties:
                time:
                  type: number
                  minimum: 0
                count:
                  type: integer
                  minimum: 0
                  description: 'Units that share this row. Default: `1`.'
                  x-default: 1
                entry:
                  type: number
                  minimum: 0
                  description: The age at which observation began.
                mode:
                  type: [string, integer, 'null']
                  description: The failure mode, where it is known.
                stress:
                  type: number
                  description: The stress that the unit ran at.
                group:
                  type: [string, integer]
                  description: The group to compare, such as the supplier.
                profile:
                  type: string
                  description: In a step-stress test, one of `profiles`, in place of `stress`.
                covariates:
                  type: object
                  additionalProperties:
                    type: [number, string, 'null']
                  description: 'What may drive life, by name: numbers, and text for categories.'
          description: Ages at which units were last seen working.
        intervals:
          type: array
          items:
            anyOf:
            - type: array
              prefixItems:
              - type: number
                minimum: 0
              - type: [number, 'null']
                minimum: 0
              minItems: 2
              maxItems: 2
            - type: object
              additionalProperties: false
              required: [start, end]
              properties:
                start:
                  type: number
                  minimum: 0
                end:
                  type: [number, 'null']
                  minimum: 0
                count:
                  type: integer
                  minimum: 0
                  description: 'Units that share this row. Default: `1`.'
                  x-default: 1
                entry:
                  type: number
                  minimum: 0
                  description: The age at which observation began.
                mode:
                  type: [string, integer, 'null']
                  description: The failure mode, where it is known.
                stress:
                  type: number
                  description: The stress that the unit ran at.
                group:
                  type: [string, integer]
                  description: The group to compare, such as the supplier.
                profile:
                  type: string
                  description: In a step-stress test, one of `profiles`, in place of `stress`.
                covariates:
                  type: object
                  additionalProperties:
                    type: [number, string, 'null']
                  description: 'What may drive life, by name: numbers, and text for categories.'
          description: Failures in (start, end]. Start 0 is left censoring; end null is a suspension.
    FitRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        method:
          type: string
          description: 'The method by which the distribution is fitted. Default: `"mle"`.'
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
        bounds:
          type: string
          description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
        fixed:
          description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}.'
          $ref: '#/components/schemas/ParameterValues'
        plotting_position:
          type: string
          description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
            Default: `"benard"`.'
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
        prior:
          description: For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
            a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion.
          $ref: '#/components/schemas/Prior'
        replications:
          type: integer
          description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
          minimum: 1
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        data:
          description: Any mix of failures, suspensions and intervals.
          $ref: '#/components/schemas/LifeData'
        distribution:
          type: string
          description: 'The distribution to fit. Default: `"weibull"`.'
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: weibull
        by_mode:
          type: boolean
          description: 'Also analyse each failure `mode`, for any number of them: a fit for each, their combination, and the
            life if one were cured.'
        mode_distributions:
          type: object
          description: 'With `by_mode`: the distribution to fit to each named mode. A mode that is not named here gets `distribution`.'
          additionalProperties:
            type: string
            enum: [weibull, exponential, lognormal, loglogistic, gamma]
      required: [data]
      additionalProperties: false
    Model:
      type: object
      properties:
        distribution:
          type: string
          description: The name of the distribution.
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
        parameters:
          description: 'The family''s parameters. `weibull`: shape, scale; `exponential`: rate; `lognormal`: mu, sigma; `normal`:
            mu, sigma; `loglogistic`: shape, scale; `gamma`: shape, scale; `smallest_extreme_value`: mu, sigma; `largest_extreme_value`:
            mu, sigma; `weibull_3p`: shape, scale, location; `burr12`: c, k, scale; `weibull_mixture`: proportion_1, shape_1,
            scale_1, shape_2, scale_2; `weibull_competing`: shape_1, scale_1, shape_2, scale_2; `weibull_defective`: proportion,
            shape, scale.'
          $ref: '#/components/schemas/ParameterValues'
        covariance:
          type: [array, 'null']
          description: The parameters' covariance, in the order in which the family lists them. With it, results have bounds.
          items:
            type: array
            items:
              type: number
        from_posterior:
          type: boolean
          description: Whether the model came from a Bayesian fit. A route that takes such a model gives the warning `posterior_lost`.
      required: [distribution, parameters]
      additionalProperties: false
    Parameter:
      type: object
      properties:
        estimate:
          type: [number, 'null']
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        standard_error:
          type: [number, 'null']
          description: The standard error of the estimate, in the parameter's own units.
      required: [estimate, lower, standard_error, upper]
    ChiSquare:
      description: The chi-square test of a family against the data.
      type: object
      properties:
        statistic:
          type: [number, 'null']
        degrees_of_freedom:
          type: integer
          description: The number of cells in the test, minus the number of parameters that were estimated.
        p_value:
          type: [number, 'null']
          description: The p-value of the test, which allows for censoring and for estimated parameters. A value below 0.01
            raises a warning.
      required: [degrees_of_freedom, p_value, statistic]
    GoodnessOfFit:
      description: How far a model lies from the data.
      type: object
      properties:
        kolmogorov_smirnov:
          type: [number, 'null']
          description: The largest gap between the model's fraction failed and the nonparametric estimate, over the observed
            ages. The usual tables do not hold for it, so it has no p-value.
        anderson_darling:
          type: [number, 'null']
          description: The squared gap between the model and the nonparametric estimate over the observed ages, with more
            weight in the tails. Compare it only between fits to the same data.
        approximate:
          type: boolean
          description: Whether the two distances are approximate. They are if they were taken on a grid, or if the model was
            used to share out overlapping intervals.
        chi_square:
          description: The chi-square test of observed against expected failures. It is null where there are too few failures
            or distinct ages.
          anyOf:
          - $ref: '#/components/schemas/ChiSquare'
          - type: 'null'
      required: [anderson_darling, approximate, chi_square, kolmogorov_smirnov]
    Estimate:
      type: object
      properties:
        estimate:
          type: [number, 'null']
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
      required: [estimate, lower, upper]
    Quantile:
      type: object
      properties:
        probability:
          type: [number, 'null']
          description: The fraction failed by this age.
        estimate:
          type: [number, 'null']
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
      required: [estimate, lower, probability, upper]
    Reliability:
      type: object
      properties:
        time:
          type: [number, 'null']
        estimate:
          type: [number, 'null']
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
      required: [estimate, lower, time, upper]
    Sample:
      type: object
      properties:
        units:
          type: integer
          description: The number of units, not counting suspensions at age 0.
        failures:
          type: integer
          description: The number of units that failed, at a known age or in an interval.
        rows:
          type: integer
    Incidence:
      type: object
      properties:
        time:
          type: [number, 'null']
        estimate:
          type: [number, 'null']
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
      required: [estimate, lower, time, upper]
    Life:
      type: object
      properties:
        mean_life:
          description: The mean life, where the result is a fit.
          $ref: '#/components/schemas/Estimate'
        restricted_mean_life:
          description: The mean life up to the last age in the data, where the result is a survival curve.
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          items:
            $ref: '#/components/schemas/Reliability'
      required: [quantiles, reliability]
    ModeFit:
      description: The members of a fit are those of this mode alone.
      type: object
      properties:
        mode:
          type: [string, 'null']
          description: The name of the failure mode. It is null for the failures that have no mode.
        failures:
          type: integer
        model:
          description: The fitted life distribution. You can send it unchanged to any route that takes a `model`.
          $ref: '#/components/schemas/Model'
        parameters:
          type: object
          description: The estimate of each parameter with its bounds, by name.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        log_likelihood:
          type: [number, 'null']
          description: The log-likelihood of the fit. It uses the full density, with no constant term left out.
        aic:
          type: [number, 'null']
          description: Akaike's information criterion, for which lower is better. It counts only the parameters that were
            estimated.
        aicc:
          type: [number, 'null']
          description: AIC corrected for the number of units.
        bic:
          type: [number, 'null']
        goodness_of_fit:
          description: Measures of how closely the model follows the data. They allow for censoring.
          anyOf:
          - $ref: '#/components/schemas/GoodnessOfFit'
          - type: 'null'
        mean_life:
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: 'The B-lives: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability at each age in `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        sample:
          description: The numbers of units, failures and rows in the data that was fitted.
          $ref: '#/components/schemas/Sample'
        diagnostics:
          type: object
          description: Diagnostics from the fitting method and from the bootstrap.
          additionalProperties: true
        incidence:
          type: array
          description: 'The cumulative incidence: the probability that a unit has failed by this mode at each age in `times`.'
          items:
            $ref: '#/components/schemas/Incidence'
        share:
          description: The share of units that fail by this mode in the long run. For a survival curve, it is the share by
            `last_age`.
          $ref: '#/components/schemas/Estimate'
        if_cured:
          description: The life that units would have if this mode were removed, assuming that the modes are independent.
            It is null if there is no other mode.
          anyOf:
          - $ref: '#/components/schemas/Life'
          - type: 'null'
      required: [aic, aicc, bic, diagnostics, failures, goodness_of_fit, incidence, log_likelihood, mean_life, mode, model,
        parameters, quantiles, reliability, sample, share]
    Warning:
      description: A warning that goes with an answer.
      type: object
      properties:
        code:
          type: string
        message:
          type: string
        remedies:
          type: array
          description: The ways to settle this warning, where there are any.
          items:
            $ref: '#/components/schemas/Remedy'
      required: [code, message]
    FitResult:
      type: object
      properties:
        model:
          description: The fitted life distribution. You can send it unchanged to any route that takes a `model`.
          $ref: '#/components/schemas/Model'
        parameters:
          type: object
          description: The estimate of each parameter with its bounds, by name.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        log_likelihood:
          type: [number, 'null']
          description: The log-likelihood of the fit. It uses the full density, with no constant term left out.
        aic:
          type: [number, 'null']
          description: Akaike's information criterion, for which lower is better. It counts only the parameters that were
            estimated.
        aicc:
          type: [number, 'null']
          description: AIC corrected for the number of units.
        bic:
          type: [number, 'null']
        goodness_of_fit:
          description: Measures of how closely the model follows the data. They allow for censoring.
          anyOf:
          - $ref: '#/components/schemas/GoodnessOfFit'
          - type: 'null'
        mean_life:
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: 'The B-lives: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability at each age in `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        sample:
          description: The numbers of units, failures and rows in the data that was fitted.
          $ref: '#/components/schemas/Sample'
        diagnostics:
          type: object
          description: Diagnostics from the fitting method and from the bootstrap.
          additionalProperties: true
        modes:
          type: array
          description: 'With `by_mode`: the fit of each failure mode, in sorted order.'
          items:
            $ref: '#/components/schemas/ModeFit'
        combined:
          description: 'With `by_mode`: the life of a unit that can fail by any mode, found by combining the modes'' fits.'
          $ref: '#/components/schemas/Life'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [aic, aicc, bic, diagnostics, goodness_of_fit, log_likelihood, mean_life, model, parameters, quantiles, reliability,
        sample, settings, warnings]
    BatchEntry:
      type: object
      properties:
        id:
          description: The request's `id`, or the group's value under `group_by`.
          type: [string, integer, 'null']
          maxLength: 200
        status:
          type: integer
          description: The HTTP status that the request would have had alone.
        body:
          description: The request's result, or its problem document.
          anyOf:
          - $ref: '#/components/schemas/PlantResult'
          - $ref: '#/components/schemas/WarrantyForecastResult'
          - $ref: '#/components/schemas/AcceleratedResult'
          - $ref: '#/components/schemas/FitResult'
          - $ref: '#/components/schemas/GrowthResult'
          - $ref: '#/components/schemas/DemonstrationResult'
          - $ref: '#/components/schemas/SurvivalCurveResult'
          - $ref: '#/components/schemas/RegressionResult'
          - $ref: '#/components/schemas/WarrantyShapeTrendResult'
          - $ref: '#/components/schemas/WarrantyReserveResult'
          - $ref: '#/components/schemas/WarrantyScreeningResult'
          - $ref: '#/components/schemas/GroupComparisonResult'
          - $ref: '#/components/schemas/DegradationResult'
          - $ref: '#/components/schemas/MaintenanceResult'
          - $ref: '#/components/schemas/SampleSizeResult'
          - $ref: '#/components/schemas/AcceleratedPlanResult'
          - $ref: '#/components/schemas/WarrantyAlertsResult'
          - $ref: '#/components/schemas/RecurrenceResult'
          - $ref: '#/components/schemas/WorkOrderResult'
          - $ref: '#/components/schemas/SequentialResult'
          - $ref: '#/components/schemas/BurnInResult'
          - $ref: '#/components/schemas/WarrantyBacktestResult'
          - $ref: '#/components/schemas/FaultTreeResult'
          - $ref: '#/components/schemas/EvaluationResult'
          - $ref: '#/components/schemas/WarrantySparesResult'
          - $ref: '#/components/schemas/AvailabilityResult'
          - $ref: '#/components/schemas/StressStrengthResult'
          - $ref: '#/components/schemas/ComparisonResult'
          - $ref: '#/components/schemas/WarrantyPolicyResult'
          - $ref: '#/components/schemas/SystemResult'
          - $ref: '#/components/schemas/SimulationResult'
          - $ref: '#/components/schemas/DurationResult'
          - $ref: '#/components/schemas/Problem'
      required: [body, id, status]
    BatchResult:
      type: object
      properties:
        results:
          type: array
          description: One entry for each request, in the order of the requests.
          items:
            $ref: '#/components/schemas/BatchEntry'
        succeeded:
          type: integer
          description: The number of requests that have status 200.
        failed:
          type: integer
          description: The number of requests that have any other status.
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [failed, results, settings, succeeded, warnings]
    ComparisonRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        method:
          type: string
          description: 'The method by which the distribution is fitted. Default: `"mle"`.'
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
        bounds:
          type: string
          description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
        fixed:
          description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}.'
          $ref: '#/components/schemas/ParameterValues'
        plotting_position:
          type: string
          description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
            Default: `"benard"`.'
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
        prior:
          description: For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
            a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion.
          $ref: '#/components/schemas/Prior'
        replications:
          type: integer
          description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
          minimum: 1
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        methods:
          type: array
          description: The fitting methods to compare.
          minItems: 1
          items:
            type: string
            description: The name of a fitting method.
            enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry,
              tierney_kadane]
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        data:
          description: Any mix of failures, suspensions and intervals.
          $ref: '#/components/schemas/LifeData'
        distributions:
          type: array
          description: The distributions to rank. By default, they are the eight that have one or two parameters. With `methods`,
            the default is the Weibull alone.
          minItems: 1
          items:
            type: string
            description: The name of a distribution.
            enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
              weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
        distribution:
          type: string
          description: A single distribution to fit, in place of `distributions`.
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
      required: [data]
      additionalProperties: false
    RankedFit:
      type: object
      properties:
        method:
          type: string
        model:
          description: The fitted life distribution. You can send it unchanged to any route that takes a `model`.
          $ref: '#/components/schemas/Model'
        parameters:
          type: object
          description: The estimate of each parameter with its bounds, by name.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        log_likelihood:
          type: [number, 'null']
          description: The log-likelihood of the fit. It uses the full density, with no constant term left out.
        aic:
          type: [number, 'null']
          description: Akaike's information criterion, for which lower is better. It counts only the parameters that were
            estimated.
        aicc:
          type: [number, 'null']
          description: AIC corrected for the number of units.
        bic:
          type: [number, 'null']
        goodness_of_fit:
          description: Measures of how closely the model follows the data. They allow for censoring.
          anyOf:
          - $ref: '#/components/schemas/GoodnessOfFit'
          - type: 'null'
        mean_life:
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: 'The B-lives: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability at each age in `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        sample:
          description: The numbers of units, failures and rows in the data that was fitted.
          $ref: '#/components/schemas/Sample'
        diagnostics:
          type: object
          description: Diagnostics from the fitting method and from the bootstrap.
          additionalProperties: true
        mape:
          type: [number, 'null']
          description: The mean relative error of the model's fraction failed, measured against the nonparametric estimate.
            0.1 means 10%.
        delta:
          type: [number, 'null']
          description: This fit's AICc less that of the best fit, or the same for AIC where that is the criterion. Under 2
            is a close call.
        weight:
          type: [number, 'null']
          description: The Akaike weight, which is this fit's share of the evidence among the ranked fits. The weights add
            up to 1.
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [aic, aicc, bic, delta, diagnostics, goodness_of_fit, log_likelihood, mape, mean_life, method, model, parameters,
        quantiles, reliability, sample, settings, warnings, weight]
    Skipped:
      type: object
      properties:
        distribution:
          type: string
        method:
          type: string
        code:
          type: string
          description: 'The kind of reason that the candidate was not ranked: `not_estimable`, `invalid_request` or `negative_lives`.'
        reason:
          type: string
      required: [code, distribution, method, reason]
    ComparisonResult:
      type: object
      properties:
        ranking:
          type: array
          description: The candidates' full fits, best first. The best has the lowest `aicc`, or the lowest `aic` if units
            are too few.
          items:
            $ref: '#/components/schemas/RankedFit'
        skipped:
          type: array
          description: The candidates that could not be ranked.
          items:
            $ref: '#/components/schemas/Skipped'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [ranking, settings, skipped, warnings]
    SurvivalCurveRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        data:
          description: Any mix of failures, suspensions and intervals.
          $ref: '#/components/schemas/LifeData'
        method:
          type: string
          description: The estimator of the curve. The default is `turnbull` if the data has intervals, and otherwise `kaplan_meier`.
          enum: [kaplan_meier, nelson_aalen, turnbull, life_table]
        boundaries:
          type: array
          description: 'For `life_table`: the rising ages that divide its rows. By default the inspection ages, or round steps.'
          minItems: 1
          items:
            type: number
            minimum: 0
        by_mode:
          type: boolean
          description: 'Also analyse each failure `mode`, for any number of them: its cumulative incidence, its curve alone,
            and the curve if it were cured.'
      required: [data]
      additionalProperties: false
    Bounds:
      type: object
      properties:
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
      required: [lower, upper]
    Step:
      type: object
      properties:
        start:
          type: [number, 'null']
          description: The age at which the step starts. Reliability falls between this age and `time`. The two are equal
            for failures at an exact age.
        time:
          type: [number, 'null']
          description: The age at which the step ends. The step's reliability is for this age.
        at_risk:
          type: [number, 'null']
          description: The number of units at risk in the step. It is an effective number if some may not have been at risk
            throughout.
        failures:
          type: [number, 'null']
          description: The number of failures in the step. It is an expected number where intervals overlap.
        reliability:
          type: [number, 'null']
        standard_error:
          type: [number, 'null']
          description: The standard error of `reliability`.
        cumulative_hazard:
          type: [number, 'null']
          description: The cumulative hazard, −ln(reliability). It is null once reliability is 0.
        hazard:
          type: [number, 'null']
          description: 'In a life table: the failure rate in this row, in failures per unit of time at risk.'
        bounds:
          type: object
          description: Confidence bounds on `reliability`. They hold for this age alone, and not for the whole curve at once.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
      required: [at_risk, bounds, cumulative_hazard, failures, reliability, standard_error, start, time]
    ModeCurve:
      description: Reliability and quantiles are those of this mode alone.
      type: object
      properties:
        mode:
          type: [string, 'null']
          description: The name of the failure mode. It is null for the failures that have no mode.
        failures:
          type: integer
        mean_life:
          description: The mean life, where the result is a fit.
          $ref: '#/components/schemas/Estimate'
        restricted_mean_life:
          description: The mean life up to the last age in the data, where the result is a survival curve.
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          items:
            $ref: '#/components/schemas/Reliability'
        incidence:
          type: array
          description: 'The cumulative incidence: the probability that a unit has failed by this mode at each age in `times`.'
          items:
            $ref: '#/components/schemas/Incidence'
        share:
          description: The share of units that fail by this mode in the long run. For a survival curve, it is the share by
            `last_age`.
          $ref: '#/components/schemas/Estimate'
        if_cured:
          description: The life that units would have if this mode were removed, assuming that the modes are independent.
            It is null if there is no other mode.
          anyOf:
          - $ref: '#/components/schemas/Life'
          - type: 'null'
        incidence_curve:
          type: array
          description: The share of units that have failed by this mode, at up to 1,000 of the ages at which that share rises.
          items:
            $ref: '#/components/schemas/Incidence'
      required: [failures, incidence, incidence_curve, mode, quantiles, reliability, share]
    SurvivalCurveResult:
      type: object
      properties:
        curve:
          type: array
          description: The steps of the survival curve. Reliability is 1 before the first step, and constant between steps.
          items:
            $ref: '#/components/schemas/Step'
        reliability:
          type: array
          description: The reliability at each age in `times`. It is null for ages past `last_age`.
          items:
            $ref: '#/components/schemas/Reliability'
        quantiles:
          type: array
          description: 'The B-lives: the age by which each fraction in `probabilities` has failed. An estimate is null if
            the curve never falls that far.'
          items:
            $ref: '#/components/schemas/Quantile'
        restricted_mean_life:
          description: The mean life when every life longer than `last_age` is counted as ending at that age.
          $ref: '#/components/schemas/Estimate'
        first_age:
          type: [number, 'null']
          description: The age at which the curve begins, which is 0 or the first entry age. The curve describes the units
            that reach this age.
        last_age:
          type: [number, 'null']
          description: The age at which the data ends. The curve says nothing of later ages, unless it has already reached
            0.
        sample:
          $ref: '#/components/schemas/Sample'
        diagnostics:
          type: object
          description: 'For `turnbull`: the number of iterations, and how far the solution may be from the optimum.'
          additionalProperties: true
        modes:
          type: array
          description: 'With `by_mode`: the figures for each failure mode, in sorted order.'
          items:
            $ref: '#/components/schemas/ModeCurve'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [curve, diagnostics, first_age, last_age, quantiles, reliability, restricted_mean_life, sample, settings,
        warnings]
    EvaluationRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to evaluate the model. With `age`, each is also the length of a mission.
          items:
            type: number
            minimum: 0
        model:
          description: A life distribution, as a fit returns it.
          $ref: '#/components/schemas/Model'
        age:
          type: number
          description: An age that a unit has reached, for conditional reliability and remaining life.
          minimum: 0
        time_unit:
          type: string
          description: The model's unit of time. If you give it, failure rates are also reported in FIT and in percent per
            1,000 hours.
          enum: [seconds, second, minutes, minute, hours, hour, days, day, weeks, week, months, month, years, year]
      required: [model]
      additionalProperties: false
    EvaluationPoint:
      type: object
      properties:
        time:
          type: [number, 'null']
        reliability:
          type: [number, 'null']
        unreliability:
          type: [number, 'null']
        density:
          type: [number, 'null']
        hazard:
          type: [number, 'null']
          description: The failure rate at this age, in failures per unit of time.
        cumulative_hazard:
          type: [number, 'null']
        hazard_slope:
          type: [number, 'null']
          description: How fast the failure rate changes with age, as d ln(hazard)/d ln(time). For a Weibull, it is the shape
            minus 1.
        conditional_reliability:
          type: [number, 'null']
          description: 'With `age`: the chance that a unit of that age lasts `time` longer.'
        average_failure_rate:
          type: [number, 'null']
          description: The average failure rate from age 0 to this age, which is the cumulative hazard divided by `time`.
        failure_rate_fit:
          type: [number, 'null']
          description: 'With `time_unit`: the failure rate in FIT, which is failures per 10⁹ hours.'
        failure_rate_percent_per_1000_hours:
          type: [number, 'null']
          description: 'With `time_unit`: the failure rate in percent per 1,000 hours.'
        phase:
          type: string
          description: 'Of the bathtub curve, from `hazard_slope`: failure_free, infant_mortality, useful_life, wear_out,
            past_peak.'
        bounds:
          type: object
          description: Fisher bounds on this point's figures, by name, if the model has a covariance.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
      required: [average_failure_rate, cumulative_hazard, density, hazard, hazard_slope, phase, reliability, time, unreliability]
    RemainingLife:
      type: object
      properties:
        age:
          type: [number, 'null']
        reliability:
          description: The probability that a new unit survives to `age`.
          $ref: '#/components/schemas/Estimate'
        mean:
          description: The mean remaining life of the units that survive to `age`.
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: The further time within which each fraction in `probabilities` of the surviving units fails.
          items:
            $ref: '#/components/schemas/Quantile'
      required: [age, mean, quantiles, reliability]
    EvaluationResult:
      type: object
      properties:
        points:
          type: array
          description: The model's reliability and failure rate at each age in `times`.
          items:
            $ref: '#/components/schemas/EvaluationPoint'
        quantiles:
          type: array
          description: 'The B-lives: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        mean_life:
          $ref: '#/components/schemas/Estimate'
        remaining_life:
          description: The remaining life of a unit that has survived to `age`, if the request gave one.
          $ref: '#/components/schemas/RemainingLife'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [mean_life, points, quantiles, settings, warnings]
    Sales:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [date]
        properties:
          product:
            type: [string, integer, 'null']
            description: Without it, all rows are one product.
          date:
            type: string
            format: date
            description: The day of the sale.
          quantity:
            type: [integer, 'null']
            description: Units sold, by default 1. A negative one is a credit note, and undoes a sale.
          serial:
            type: [string, integer, 'null']
            description: The unit's serial number, or its batch's.
          order:
            type: [string, integer, 'null']
            description: The order, delivery or invoice that claims refer to.
          service_date:
            type: [string, 'null']
            format: date
            description: The start of cover. Where other rows have one, null is a unit not yet in service.
          warranty_length:
            type: [number, 'null']
            description: Months of cover, where they differ from the product's, as when extended.
          build_date:
            type: [string, 'null']
            format: date
            description: The day that the unit was built. A lot is then a month of build.
          attributes:
            type: [object, 'null']
            additionalProperties:
              type: [string, number, boolean, 'null']
            description: 'What else is known of the units, such as `{"plant": "North"}`.'
    Claims:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [date]
        properties:
          id:
            type: [string, integer, 'null']
            description: The claim's number. A row with the same number and exactly the opposite cost undoes it.
          product:
            type: [string, integer, 'null']
            description: Needed only where `serial`, `order` or `sale_date` does not settle it.
          date:
            type: string
            format: date
            description: The day that the claim was reported.
          failure_date:
            type: [string, 'null']
            format: date
            description: The day of the failure.
          cost:
            type: [number, 'null']
            description: For the whole row. A negative one is a credit, which lowers the cost and is no claim.
          quantity:
            type: [integer, 'null']
            description: Claims in the row, by default 1. A negative one undoes a claim.
          status:
            type: [string, integer, 'null']
            description: A rejected or cancelled claim is left out.
          serial:
            type: [string, integer, 'null']
            description: Matches the claim to a sale.
          order:
            type: [string, integer, 'null']
            description: Matches the claim to a sale, where `serial` does not.
          sale_date:
            type: [string, 'null']
            format: date
            description: Matches the claim to that month's sales, where `serial` and `order` do not.
          part:
            type: [string, integer, 'null']
            description: The causal part, or the failure code.
          usage:
            type: [number, 'null']
            description: The odometer or hour meter at the failure, in the unit of `usage_limit`.
          campaign:
            type: [boolean, 'null']
            description: True for a recall or a service action, which does not enter the claim rate.
    ReserveProduct:
      type: object
      properties:
        warranty_length:
          type: number
          description: Months of cover, from the start of service.
          exclusiveMinimum: 0
          maximum: 360
        usage_limit:
          type: [number, 'null']
          description: Cover also ends at this reading of the claims' `usage`.
          exclusiveMinimum: 0
          maximum: 1000000000000.0
        cost_per_claim:
          type: number
          description: The cost to use for claims that have none.
          minimum: 0
          maximum: 1000000000000.0
        service_delay:
          type: number
          description: The mean months from sale to service, where sales have no `service_date`.
          minimum: 0
          maximum: 36
        reporting_lag:
          type: number
          description: The mean months from failure to report, where claims have no `failure_date`.
          minimum: 0
          maximum: 36
        family:
          description: The product family. A product with few claims borrows from the other products of its family.
          type: [string, number]
        product:
          description: The product's name, as in `sales`.
          type: [string, number]
      required: [product]
      additionalProperties: false
    DesignChange:
      type: object
      properties:
        built_from:
          type: string
          maxLength: 200
          description: Units built from this day on are changed. Without `build_date`, the sale's date counts.
          format: date
        part:
          description: The part, as in `claims`. Without it, the change may affect every part.
          type: [string, number]
        product:
          description: The product, as in `sales`. Without it, the change is made to every product.
          type: [string, number]
      required: [built_from]
      additionalProperties: false
    OpeningReserve:
      type: object
      properties:
        date:
          type: string
          maxLength: 200
          description: The day on which the last reserve was booked.
          format: date
        reserve:
          type: number
          description: The amount of the last reserve that was booked.
          minimum: 0
      required: [date, reserve]
      additionalProperties: false
    FutureSale:
      type: object
      properties:
        product:
          description: The product, as in `sales`. It is needed where there are several.
          type: [string, number]
        date:
          type: string
          maxLength: 200
          description: The day of the sale, after `as_of`.
          format: date
        quantity:
          type: number
          description: 'The number of units to be sold. Default: `1.0`.'
          minimum: 0
          maximum: 1000000000000.0
          x-default: 1.0
      required: [date]
      additionalProperties: false
    Scenario:
      type: object
      properties:
        name:
          description: Your name for this cover.
          type: [string, number]
        warranty_length:
          type: number
          description: Months of cover.
          exclusiveMinimum: 0
          maximum: 360
        usage_limit:
          type: [number, 'null']
          description: Without it, this cover has no limit on usage.
          exclusiveMinimum: 0
          maximum: 1000000000000.0
      required: [name, warranty_length]
      additionalProperties: false
    WarrantyReserveRequest:
      type: object
      properties:
        warranty_length:
          type: number
          description: Months of cover, from the start of service.
          exclusiveMinimum: 0
          maximum: 360
        usage_limit:
          type: [number, 'null']
          description: Cover also ends at this reading of the claims' `usage`.
          exclusiveMinimum: 0
          maximum: 1000000000000.0
        cost_per_claim:
          type: number
          description: The cost to use for claims that have none.
          minimum: 0
          maximum: 1000000000000.0
        service_delay:
          type: number
          description: The mean months from sale to service, where sales have no `service_date`.
          minimum: 0
          maximum: 36
        reporting_lag:
          type: number
          description: The mean months from failure to report, where claims have no `failure_date`.
          minimum: 0
          maximum: 36
        family:
          description: The product family. A product with few claims borrows from the other products of its family.
          type: [string, number]
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        sales:
          description: Every sale whose units may have claimed or may yet.
          $ref: '#/components/schemas/Sales'
        claims:
          description: Every claim on those units, repeats included.
          $ref: '#/components/schemas/Claims'
        products:
          type: array
          description: Each product's own terms. The top-level members are their defaults.
          items:
            $ref: '#/components/schemas/ReserveProduct'
        accepted_values:
          type: array
          description: Statuses of accepted claims, beyond the usual.
          items:
            type: string
            maxLength: 200
        rejected_values:
          type: array
          description: Statuses of rejected claims, beyond the usual.
          items:
            type: string
            maxLength: 200
        as_of:
          type: string
          maxLength: 200
          description: The day of the balance sheet, or of the export. Later rows are left out.
          format: date
        design_changes:
          type: array
          description: Design changes or fixes. The effect of each is estimated from its own claims.
          items:
            $ref: '#/components/schemas/DesignChange'
        discount_rate:
          type: number
          description: 'A year, for `present_value`: 0.04 is 4%. Default: `0.0`.'
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
        cost_inflation:
          type: number
          description: 'The rise in a claim''s cost in a year. Default: `0.0`.'
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
        opening:
          description: The last reserve booked, for a roll-forward.
          $ref: '#/components/schemas/OpeningReserve'
        backtest_dates:
          type: array
          description: Earlier days from which to forecast again, and compare with the claims since.
          items:
            type: string
            maxLength: 200
            format: date
        future_sales:
          type: array
          description: Planned sales. They count in `budget`, but never in the reserve.
          items:
            $ref: '#/components/schemas/FutureSale'
        scenarios:
          type: array
          description: Other covers to price, for one new unit.
          items:
            $ref: '#/components/schemas/Scenario'
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        total_row:
          type: boolean
          description: Ends the CSV with a row for the total. Without it, a column of the CSV can be added up.
      required: [as_of, claims, sales]
      additionalProperties: false
    ReserveFigures:
      type: object
      properties:
        units:
          type: integer
          description: The units sold by `as_of`, net of credit notes.
        claims_to_date:
          type: integer
          description: The accepted claims that match a sale and were reported by `as_of`.
        paid:
          type: [number, 'null']
          description: The cost of the claims to date. A claim that has no cost counts at `cost_per_claim`, if given.
        claims:
          description: The claims still to be reported, with prediction bounds.
          $ref: '#/components/schemas/Estimate'
        reserve:
          description: The cost of the claims still to be reported, with prediction bounds.
          $ref: '#/components/schemas/Estimate'
        unreported:
          description: The part of `reserve` for failures that have happened but are not yet reported.
          $ref: '#/components/schemas/Estimate'
        next_12_months:
          description: The part of `reserve` that falls due within a year.
          $ref: '#/components/schemas/Estimate'
        present_value:
          description: The reserve, discounted at `discount_rate`.
          $ref: '#/components/schemas/Estimate'
        cost_per_unit:
          description: The expected warranty cost of one new unit. In `total`, it is a mean over the last year's sales.
          $ref: '#/components/schemas/Estimate'
        extended_cover:
          description: The part of `reserve` for cover beyond the product's usual length, where any units have it.
          $ref: '#/components/schemas/Estimate'
      required: [claims, claims_to_date, cost_per_unit, next_12_months, paid, present_value, reserve, units, unreported]
    ReserveAssumptions:
      type: object
      properties:
        warranty_length:
          type: [number, 'null']
          description: The months of cover.
        usage_limit:
          type: [number, 'null']
          description: 'The reading at which cover ends: the one that was sent, or else the one at which the readings stop.'
        usage_per_month:
          type: [number, 'null']
          description: The median monthly usage of the units that fail. It is null if the product has too few readings.
        batch_months:
          type: [integer, 'null']
          description: If claims are reported in batches, the months from one batch to the next. Otherwise null.
        family:
          type: [string, 'null']
          description: The product's family, as sent.
        rate_source:
          type: string
          description: 'Where the claim rate comes from: `own` claims, or partly the `family` or `all_products`.'
        extrapolated:
          type: [number, 'null']
          description: The share of the claims to come that are at ages which the product's units have not reached.
        not_in_service:
          type: [integer, 'null']
          description: The units that are sold but not yet in service. It is null without service dates.
        service_delay:
          type: [number, 'null']
          description: The mean months from sale to service.
        service_delay_source:
          type: string
          description: '`dates`, `given`, `other_products`, `end_of_cover` (from how claims tail off) or `assumed`.'
        reporting_lag:
          type: [number, 'null']
          description: The mean months from failure to report.
        reporting_lag_source:
          type: string
          description: '`dates`, `given`, `other_products`, `end_of_cover` (from how claims tail off) or `assumed`.'
        cost_per_claim:
          type: [number, 'null']
          description: The mean cost of a claim, at the prices of `as_of`.
        cost_source:
          type: string
          description: 'Where that cost comes from: `claims`, `given`, `family` or `all_products`.'
        cost_variation:
          type: [number, 'null']
          description: The standard deviation of a claim's cost, over its mean.
        cost_trend:
          type: [number, 'null']
          description: The yearly rise in the cost of a claim so far. Null where the claims cannot estimate it to within 10%.
      required: [cost_per_claim, cost_source, cost_trend, cost_variation, extrapolated, family, not_in_service, rate_source,
        reporting_lag, reporting_lag_source, service_delay, service_delay_source, warranty_length]
    PartReserve:
      type: object
      properties:
        part:
          type: [string, 'null']
          description: The part's name. It is null for the claims that name no part.
        claims_to_date:
          type: integer
          description: The accepted claims on this part so far.
        paid:
          type: [number, 'null']
          description: The cost of the claims on this part so far.
        claims:
          description: The claims still to be reported.
          $ref: '#/components/schemas/Estimate'
        reserve:
          description: The cost of the claims on this part that are still to be reported.
          $ref: '#/components/schemas/Estimate'
      required: [claims, claims_to_date, paid, part, reserve]
    ScenarioCost:
      type: object
      properties:
        name:
          description: As sent.
          type: [string, number]
        cost_per_unit:
          description: The expected cost of one new unit under this cover. It is null if another usage limit cannot be priced
            for lack of readings.
          $ref: '#/components/schemas/Estimate'
        claims_per_unit:
          description: The expected claims on one new unit under this cover.
          $ref: '#/components/schemas/Estimate'
      required: [claims_per_unit, cost_per_unit, name]
    ProductReserve:
      type: object
      properties:
        product:
          type: [string, 'null']
          description: The product's name. It is null for sales that name no product.
        units:
          type: integer
          description: The units sold by `as_of`, net of credit notes.
        claims_to_date:
          type: integer
          description: The accepted claims that match a sale and were reported by `as_of`.
        paid:
          type: [number, 'null']
          description: The cost of the claims to date. A claim that has no cost counts at `cost_per_claim`, if given.
        claims:
          description: The claims still to be reported, with prediction bounds.
          $ref: '#/components/schemas/Estimate'
        reserve:
          description: The cost of the claims still to be reported, with prediction bounds.
          $ref: '#/components/schemas/Estimate'
        unreported:
          description: The part of `reserve` for failures that have happened but are not yet reported.
          $ref: '#/components/schemas/Estimate'
        next_12_months:
          description: The part of `reserve` that falls due within a year.
          $ref: '#/components/schemas/Estimate'
        present_value:
          description: The reserve, discounted at `discount_rate`.
          $ref: '#/components/schemas/Estimate'
        cost_per_unit:
          description: The expected warranty cost of one new unit. In `total`, it is a mean over the last year's sales.
          $ref: '#/components/schemas/Estimate'
        extended_cover:
          description: The part of `reserve` for cover beyond the product's usual length, where any units have it.
          $ref: '#/components/schemas/Estimate'
        assumptions:
          description: The terms, delays and cost that were used. It is null if every sale was undone.
          anyOf:
          - $ref: '#/components/schemas/ReserveAssumptions'
          - type: 'null'
        parts:
          type: array
          description: The reserve by part, with the largest first. The parts add up to the product.
          items:
            $ref: '#/components/schemas/PartReserve'
        scenarios:
          type: array
          description: The claims and the cost of one new unit under each scenario, in the order sent.
          items:
            $ref: '#/components/schemas/ScenarioCost'
      required: [assumptions, claims, claims_to_date, cost_per_unit, next_12_months, paid, present_value, product, reserve,
        units, unreported]
    RunOffMonth:
      type: object
      properties:
        index:
          type: integer
          description: The number of this month. The first month after `as_of` is 1.
        period:
          type: string
          description: The calendar month in which this month of the run-off ends.
        claims:
          description: The claims that are expected in this month.
          $ref: '#/components/schemas/Estimate'
        cost:
          description: The expected cost of this month's claims.
          $ref: '#/components/schemas/Estimate'
        remaining:
          type: [number, 'null']
          description: The reserve that is left at the end of this month, for the units sold by `as_of`.
      required: [claims, cost, index, period, remaining]
    PaidMonth:
      type: object
      properties:
        period:
          type: string
          description: The calendar month.
        claims:
          type: integer
          description: The accepted claims that were reported in this month.
        cost:
          type: [number, 'null']
          description: The cost of this month's claims.
      required: [claims, cost, period]
    Worsening:
      type: object
      properties:
        kind:
          type: string
          description: 'What has unusually many claims: one `lot`, or the whole `product` in the last six months.'
        product:
          type: [string, 'null']
        lot:
          type: [string, 'null']
          description: The month of build where that is known, and otherwise of sale.
        observed:
          type: integer
          description: The claims that the lot has had, or that the product had in the last six months.
        expected:
          type: [number, 'null']
          description: The claims of a typical lot, or those that were forecast for the product six months ago.
        ratio:
          type: [number, 'null']
          description: The observed claims divided by the expected claims.
        p_value:
          type: [number, 'null']
        excess_cost:
          type: [number, 'null']
          description: The part of the reserve that is due to the excess. A product's figure includes those of its lots.
      required: [excess_cost, expected, kind, lot, observed, p_value, product, ratio]
    LeftOut:
      type: object
      properties:
        reason:
          type: string
          description: A code for the reason why the rows were left out.
        detail:
          type: string
          description: The reason in words.
        rows:
          type: integer
          description: The number of rows left out. A row with several serials counts only if all of them are left out.
        quantity:
          type: [number, 'null']
          description: The units or claims left out.
        cost:
          type: [number, 'null']
          description: The cost in those rows. It is null if the table has no costs.
        first_rows:
          type: array
          description: The first ten of those rows, as row numbers in the file or indexes in the JSON list.
          items:
            type: integer
      required: [cost, detail, first_rows, quantity, reason, rows]
    Account:
      type: object
      properties:
        read:
          type: integer
          description: The rows that were read, which is `used` plus `left_out`.
        used:
          type: integer
          description: The rows that count in the result.
        left_out:
          type: integer
          description: The rows that do not count in the result.
        reasons:
          type: array
          description: Why rows were left out, with one entry for each reason.
          items:
            $ref: '#/components/schemas/LeftOut'
      required: [left_out, read, reasons, used]
    Reconciliation:
      type: object
      properties:
        sales:
          $ref: '#/components/schemas/Account'
        claims:
          $ref: '#/components/schemas/Account'
      required: [claims, sales]
    CampaignFigures:
      type: object
      properties:
        claims_to_date:
          type: integer
          description: The claims so far that are marked as campaigns.
        paid:
          type: [number, 'null']
          description: The cost of those claims.
      required: [claims_to_date, paid]
    BudgetMonth:
      type: object
      properties:
        period:
          type: string
          description: The calendar month in which this month of the budget ends.
        claims:
          description: The claims that are expected in this month.
          $ref: '#/components/schemas/Estimate'
        cost:
          description: The expected cost of this month's claims.
          $ref: '#/components/schemas/Estimate'
      required: [claims, cost, period]
    EstimateChange:
      description: One cause of the change in estimate.
      type: object
      properties:
        cause:
          type: string
          description: '`claim_rate`, `cost_per_claim`, `delays`, or `opening_gap`: this method''s own reserve for the opening
            date, less the one booked. Where they apply, also `campaigns` and bursts that were paid, and the `unwinding` of
            the discount. `unexplained` stands for the first four where the opening date has too few claims for a reserve.'
        amount:
          type: [number, 'null']
      required: [amount, cause]
    RollForward:
      description: The movements from the last reserve that was booked to this one. With a discount rate they are present
        values.
      type: object
      properties:
        opening_date:
          type: string
        opening:
          type: [number, 'null']
          description: The last reserve booked.
        accrued:
          type: [number, 'null']
          description: Units sold since then, at their `cost_per_unit`, discounted to the day of sale.
        paid:
          type: [number, 'null']
          description: The cost of the claims reported since then.
        change_in_estimate:
          type: [number, 'null']
          description: The change in the estimate for units sold earlier. It is the amount that balances the roll-forward.
        closing:
          type: [number, 'null']
          description: 'opening + accrued - paid + change_in_estimate: the total''s `present_value`.'
        changes:
          type: array
          description: They add up to `change_in_estimate`.
          items:
            $ref: '#/components/schemas/EstimateChange'
      required: [accrued, change_in_estimate, closing, opening, opening_date, paid]
    ReserveBacktest:
      type: object
      properties:
        as_of:
          type: string
          description: The earlier date from which the forecast was made.
        reserve:
          description: The reserve that would have been set then.
          $ref: '#/components/schemas/Estimate'
        claims:
          description: The forecast of the claims since that date, on the units that were sold by then.
          $ref: '#/components/schemas/Estimate'
        cost:
          description: The forecast of the cost of those claims.
          $ref: '#/components/schemas/Estimate'
        actual_claims:
          type: integer
          description: The claims that those units really had, without marked campaigns and claims outside the cover.
        actual_cost:
          type: [number, 'null']
          description: The cost of the actual claims.
        error:
          type: [number, 'null']
          description: The forecast cost divided by the actual cost, less 1.
      required: [actual_claims, actual_cost, as_of, claims, cost, error, reserve]
    WarrantyReserveResult:
      type: object
      properties:
        total:
          description: The figures of all products together. The bounds are those of the sum, not sums of bounds.
          $ref: '#/components/schemas/ReserveFigures'
        products:
          type: array
          description: The figures of each product, in order of first appearance in `sales`.
          items:
            $ref: '#/components/schemas/ProductReserve'
        periods:
          type: array
          description: 'The run-off: the claims to come and their cost by month, for all products together.'
          items:
            $ref: '#/components/schemas/RunOffMonth'
        history:
          type: array
          description: The claims so far, by month of report.
          items:
            $ref: '#/components/schemas/PaidMonth'
        worsening:
          type: array
          description: The products and lots that have unusually many claims, with the most costly first.
          items:
            $ref: '#/components/schemas/Worsening'
        reconciliation:
          description: How many rows of each table were used, and why any were left out.
          $ref: '#/components/schemas/Reconciliation'
        campaigns:
          description: The claims that are marked as campaigns. They count in `claims_to_date` and `paid`, but not in the
            reserve.
          $ref: '#/components/schemas/CampaignFigures'
        budget:
          type: array
          description: The claims to come and their cost by month, for the units sold and `future_sales` together.
          items:
            $ref: '#/components/schemas/BudgetMonth'
        roll_forward:
          description: The movements from the `opening` reserve to this one. It needs `opening`.
          $ref: '#/components/schemas/RollForward'
        backtests:
          type: array
          description: One for each of `backtest_dates` that has claims to compare with.
          items:
            $ref: '#/components/schemas/ReserveBacktest'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [history, periods, products, reconciliation, settings, total, warnings, worsening]
    WarrantyAlertsRequest:
      type: object
      properties:
        warranty_length:
          type: number
          description: Months of cover, from the start of service.
          exclusiveMinimum: 0
          maximum: 360
        usage_limit:
          type: [number, 'null']
          description: Cover also ends at this reading of the claims' `usage`.
          exclusiveMinimum: 0
          maximum: 1000000000000.0
        cost_per_claim:
          type: number
          description: The cost to use for claims that have none.
          minimum: 0
          maximum: 1000000000000.0
        service_delay:
          type: number
          description: The mean months from sale to service, where sales have no `service_date`.
          minimum: 0
          maximum: 36
        reporting_lag:
          type: number
          description: The mean months from failure to report, where claims have no `failure_date`.
          minimum: 0
          maximum: 36
        family:
          description: The product family. A product with few claims borrows from the other products of its family.
          type: [string, number]
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        sales:
          description: Every sale whose units may have claimed or may yet.
          $ref: '#/components/schemas/Sales'
        claims:
          description: Every claim on those units, repeats included.
          $ref: '#/components/schemas/Claims'
        products:
          type: array
          description: Each product's own terms. The top-level members are their defaults.
          items:
            $ref: '#/components/schemas/ReserveProduct'
        accepted_values:
          type: array
          description: Statuses of accepted claims, beyond the usual.
          items:
            type: string
            maxLength: 200
        rejected_values:
          type: array
          description: Statuses of rejected claims, beyond the usual.
          items:
            type: string
            maxLength: 200
        as_of:
          type: string
          maxLength: 200
          description: The day of the balance sheet, or of the export. Later rows are left out.
          format: date
        design_changes:
          type: array
          description: Design changes or fixes. The effect of each is estimated from its own claims.
          items:
            $ref: '#/components/schemas/DesignChange'
        false_alarm_probability:
          type: number
          description: 'The chance of raising any alert at all for a fleet that has no defect. Default: `0.05`.'
          minimum: 1.0e-09
          maximum: 0.5
          x-default: 0.05
      required: [as_of, claims, sales]
      additionalProperties: false
    ClaimsPerThousand:
      type: object
      properties:
        product:
          type: [string, 'null']
        built:
          type: string
          description: The month of build, or of sale where that is not known.
        units:
          type: integer
          description: The units of that month that were sold by `as_of`.
        values:
          type: array
          description: The cumulative claims for each 1,000 units, at 1, 2, 3, ... months in service.
          items:
            type: [number, 'null']
        complete:
          type: integer
          description: How many of the first `values` are observed counts. The rest are partly estimated.
      required: [built, complete, product, units, values]
    WarrantyAlert:
      type: object
      properties:
        product:
          type: [string, 'null']
        part:
          type: [string, 'null']
          description: The part that has too many claims. It is null for all parts together.
        attributes:
          type: object
          description: What the affected units have in common. It is empty if all are affected.
          additionalProperties:
            type: string
        built_from:
          type: string
          description: The first month of build that is affected.
        built_to:
          type: string
          description: The last month of build that is affected.
        units:
          type: integer
          description: The affected units that were sold by `as_of`.
        observed:
          type: integer
          description: The affected units' claims on the part so far.
        expected:
          type: [number, 'null']
          description: The claims that they would have had at the rate of the other units.
        ratio:
          description: The affected units' claim rate divided by that of the other units, at equal ages.
          $ref: '#/components/schemas/Estimate'
        p_value:
          type: [number, 'null']
          description: The lowest `false_alarm_probability` that would raise this alert. It allows for the usual variation
            between lots, and for the number of comparisons made.
        excess_claims:
          description: The claims to come beyond the usual ones, over the rest of the cover.
          $ref: '#/components/schemas/Estimate'
        excess_cost:
          description: The cost of the excess claims. Its members are null if no cost is known.
          $ref: '#/components/schemas/Estimate'
        summary:
          type: string
          description: The alert in words.
        claims_per_thousand:
          type: array
          description: The claims on this part by month of build, for all units with these attributes.
          items:
            $ref: '#/components/schemas/ClaimsPerThousand'
      required: [attributes, built_from, built_to, claims_per_thousand, excess_claims, excess_cost, expected, observed, p_value,
        part, product, ratio, summary, units]
    JudgedDesignChange:
      type: object
      properties:
        built_from:
          type: string
          description: The first day of build with the change, as sent.
        part:
          description: As sent.
          type: [string, number, 'null']
        product:
          description: As sent.
          type: [string, number, 'null']
        units:
          type: integer
          description: The changed units that were sold by `as_of`.
        ratio:
          description: The claim rate after the change over that before it, at equal ages.
          $ref: '#/components/schemas/Estimate'
        compared_from:
          type: [string, 'null']
          description: If the change follows an alert, the first month of build that is counted as before the change.
        verdict:
          type: string
          description: '`better` or `worse` if two-sided bounds on the ratio exclude 1, and else `too_early`.'
        summary:
          type: string
          description: The verdict in words.
      required: [built_from, compared_from, ratio, summary, units, verdict]
    ScannedProduct:
      type: object
      properties:
        product:
          type: [string, 'null']
        units:
          type: integer
          description: The units that were sold by `as_of`.
        claims:
          type: integer
          description: The claims that were scanned. Campaigns and claims outside the cover are not among them.
        parts:
          type: integer
          description: The number of parts that have enough claims to scan.
        months_of:
          type: string
          description: '`build`, or `sale` where the months of build are not known.'
        attributes:
          type: array
          description: The attributes that were scanned.
          items:
            type: string
      required: [attributes, claims, months_of, parts, product, units]
    WarrantyAlertsResult:
      type: object
      properties:
        alerts:
          type: array
          description: One for each problem, the most costly first.
          items:
            $ref: '#/components/schemas/WarrantyAlert'
        design_changes:
          type: array
          description: The verdict on each design change, in the order sent.
          items:
            $ref: '#/components/schemas/JudgedDesignChange'
        claims_per_thousand:
          type: array
          description: The claims on all parts together, by product and month of build.
          items:
            $ref: '#/components/schemas/ClaimsPerThousand'
        products:
          type: array
          description: What was scanned in each product.
          items:
            $ref: '#/components/schemas/ScannedProduct'
        reconciliation:
          description: How many rows of each table were used, and why any were left out.
          $ref: '#/components/schemas/Reconciliation'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [alerts, claims_per_thousand, design_changes, products, reconciliation, settings, warnings]
    Lots:
      type: array
      minItems: 1
      items:
        type: object
        additionalProperties: false
        required: [shipped, returns]
        properties:
          period:
            type: [string, number]
            description: Its label; by default its place, from 1.
          shipped:
            type: integer
            minimum: 0
            description: Units shipped in the period.
          returns:
            type: array
            items:
              type: integer
              minimum: 0
            description: Returns in the period of shipment, in the next, and so on.
          retired:
            type: array
            items:
              type: integer
              minimum: 0
            description: 'Like `returns`: the units that left service in each period without failing.'
    Records:
      type: array
      minItems: 1
      items:
        type: object
        additionalProperties: false
        properties:
          sale_date:
            type: string
            format: date
          return_date:
            type: [string, 'null']
            format: date
            description: Null if there is none.
          serial:
            type: [string, integer, 'null']
            description: Lets repeats be found.
          quantity:
            type: integer
            minimum: 0
            description: 'Units that share both dates. Every unit sold is in exactly one record. Default: `1`.'
            x-default: 1
        required: [sale_date]
    WarrantyForecastRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        method:
          type: string
          description: 'The method by which the distribution is fitted. Default: `"mle"`.'
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
        bounds:
          type: string
          description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
        fixed:
          description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}.'
          $ref: '#/components/schemas/ParameterValues'
        plotting_position:
          type: string
          description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
            Default: `"benard"`.'
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
        prior:
          description: For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
            a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion.
          $ref: '#/components/schemas/Prior'
        replications:
          type: integer
          description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
          minimum: 1
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        lots:
          description: One lot for each period, oldest first, with none left out.
          $ref: '#/components/schemas/Lots'
        records:
          description: Every sale, with the date of its return if any. Needs `as_of`.
          $ref: '#/components/schemas/Records'
        data:
          description: Life data, whose suspensions are the units still in the field.
          $ref: '#/components/schemas/LifeData'
        as_of:
          type: string
          maxLength: 200
          description: 'With `records`: the last day that they cover.'
          format: date
        period:
          type: string
          description: 'With `records`: the length of a period, by default a month.'
          enum: [month, week, day]
        timing:
          type: string
          description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the
            period. Default: `"mid_period"`.'
          enum: [mid_period, period_start, exact]
          x-default: mid_period
        warranty_length:
          type: [number, 'null']
          description: 'The age at which cover ends: in periods, or in the unit of `data`.'
          minimum: 1.0e-06
          maximum: 1.0e+100
        service_delay:
          type: number
          description: 'Periods from shipment to service. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        reporting_delay:
          type: number
          description: 'Periods from a failure to the date of its return. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        on_record_error:
          type: string
          description: 'With `records`: whether a record with an error is refused (the default) or left out.'
          enum: [refuse, drop]
        exclude_periods:
          type: array
          description: Labels of lots to leave out of the fit. Their survivors are still forecast.
          items:
            type: [string, number]
        horizon:
          type: integer
          description: 'Periods to forecast. Default: `12`.'
          minimum: 1
          maximum: 9007199254740992
          x-default: 12
        distribution:
          type: string
          description: 'The family to fit. `auto` chooses among weibull, lognormal and loglogistic. Default: `"auto"`.'
          enum: [auto, weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: auto
        model:
          description: A life distribution to use in place of a fit, with ages in periods.
          $ref: '#/components/schemas/Model'
        interval:
          type: string
          description: '`calibrated` bounds the count that will be seen; `poisson` allows for count noise alone. Default:
            `"calibrated"`.'
          enum: [calibrated, poisson]
          x-default: calibrated
        future_shipments:
          type: array
          description: Units to ship in each period, from the first of the forecast.
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000
        cost_per_return:
          type: [number, 'null']
          description: In any currency.
          minimum: 0
          maximum: 1.0e+100
        service_level:
          type: number
          description: 'The probability that `spares` meets every return. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        exclude_suspect_periods:
          type: boolean
          description: 'Leave out of the fit the lots that a screening finds to lack early returns. Default: `false`.'
          x-default: false
        design_changes:
          type: array
          description: The label of the first lot with each changed design. It may be a lot that is still to ship.
          items:
            type: [string, number]
        season_length:
          type: number
          description: Periods in a cycle of seasons, or 0 for none. By default a year, where the lots' labels are dates.
          minimum: 0
          maximum: 10000
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which `fit` reports reliability.
          items:
            type: number
            minimum: 0
        period_length:
          type: number
          description: 'With `data` or a `model` alone: the length of a period in their unit of time, by default 1.'
          minimum: 1.0e-100
          maximum: 1.0e+100
      additionalProperties: false
    Fit:
      type: object
      properties:
        model:
          description: The fitted life distribution. You can send it unchanged to any route that takes a `model`.
          $ref: '#/components/schemas/Model'
        parameters:
          type: object
          description: The estimate of each parameter with its bounds, by name.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        log_likelihood:
          type: [number, 'null']
          description: The log-likelihood of the fit. It uses the full density, with no constant term left out.
        aic:
          type: [number, 'null']
          description: Akaike's information criterion, for which lower is better. It counts only the parameters that were
            estimated.
        aicc:
          type: [number, 'null']
          description: AIC corrected for the number of units.
        bic:
          type: [number, 'null']
        goodness_of_fit:
          description: Measures of how closely the model follows the data. They allow for censoring.
          anyOf:
          - $ref: '#/components/schemas/GoodnessOfFit'
          - type: 'null'
        mean_life:
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: 'The B-lives: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability at each age in `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        sample:
          description: The numbers of units, failures and rows in the data that was fitted.
          $ref: '#/components/schemas/Sample'
        diagnostics:
          type: object
          description: Diagnostics from the fitting method and from the bootstrap.
          additionalProperties: true
      required: [aic, aicc, bic, diagnostics, goodness_of_fit, log_likelihood, mean_life, model, parameters, quantiles, reliability,
        sample]
    WarrantyCandidate:
      type: object
      properties:
        distribution:
          type: string
        aic:
          type: [number, 'null']
        weight:
          type: [number, 'null']
          description: Its Akaike weight among the candidates.
      required: [aic, distribution, weight]
    WarrantySelection:
      type: object
      properties:
        distribution:
          type: string
          description: The family in use.
        reason:
          type: string
          description: Why this family is used, in words.
        candidates:
          type: array
          description: The families that `auto` compared, with the best first. Without `auto`, it is empty.
          items:
            $ref: '#/components/schemas/WarrantyCandidate'
      required: [candidates, distribution, reason]
    ForecastPeriod:
      type: object
      properties:
        index:
          type: integer
          description: 1 for the first period of the forecast.
        period:
          description: The period's label; null where the lots' labels do not say how to go on.
          type: [string, number, 'null']
        returns:
          description: Returns in this period.
          $ref: '#/components/schemas/Estimate'
        cumulative:
          description: Returns from the start of the forecast to the end of this period.
          $ref: '#/components/schemas/Estimate'
        cost:
          description: The cost of this period's returns. It is null without `cost_per_return`.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
      required: [cost, cumulative, index, period, returns]
    ForecastLot:
      type: object
      properties:
        period:
          description: The period's label; null where the lots' labels do not say how to go on.
          type: [string, number, 'null']
        shipped:
          type: [number, 'null']
        future:
          type: boolean
          description: Whether it comes from `future_shipments`.
        excluded:
          type: boolean
          description: Whether it was left out of the fit.
        observed:
          type: integer
          description: Returns on record.
        fitted:
          type: [number, 'null']
          description: The returns that the model alone expects of the units that were at risk.
        flag:
          type: [string, 'null']
          description: '`high` or `low` if it stands out from the others; otherwise null.'
        retired:
          type: integer
          description: Its units that left service without failing.
        at_risk:
          type: [number, 'null']
          description: Its survivors that are under warranty during the horizon.
        returns:
          description: Its returns over the whole horizon.
          $ref: '#/components/schemas/Estimate'
      required: [at_risk, excluded, fitted, flag, future, observed, period, returns, shipped]
    HistoryPeriod:
      type: object
      properties:
        index:
          type: integer
          description: 0 for the last period of history, −1 for the one before, and so on.
        period:
          description: The period's label; null where the lots' labels do not say how to go on.
          type: [string, number, 'null']
        observed:
          type: integer
          description: Returns on record.
        fitted:
          type: [number, 'null']
          description: The returns that the model alone expects of the units that were at risk.
        flag:
          type: [string, 'null']
          description: '`high` or `low` if it stands out from the others; otherwise null.'
      required: [fitted, flag, index, observed, period]
    Outlier:
      type: object
      properties:
        kind:
          type: string
          description: '`lot` or `period`.'
        index:
          type: integer
          description: Its place in `lots` or in `history`, from 0.
        period:
          description: The period's label; null where the lots' labels do not say how to go on.
          type: [string, number, 'null']
        direction:
          type: string
          description: '`high` or `low`.'
        observed:
          type: integer
        expected:
          type: [number, 'null']
          description: For a typical lot of its size and age, or a typical period with the same lots.
        ratio:
          type: [number, 'null']
          description: Observed over expected.
        p_value:
          type: [number, 'null']
          description: The chance of a count this extreme, given how much the others vary.
      required: [direction, expected, index, kind, observed, p_value, period, ratio]
    UncertaintySource:
      type: object
      properties:
        source:
          type: string
          description: '`count_noise`, `parameter_error`, `overdispersion`, `lot_effects`, `calendar_effects` or `model_doubt`.'
        share:
          type: [number, 'null']
          description: Its share of the total's variance.
        standard_deviation:
          type: [number, 'null']
          description: The square root of the variance that it adds, in returns.
        log_sd:
          type: [number, 'null']
          description: 'For overdispersion, lots and the calendar: the spread of the log rate of returns.'
      required: [log_sd, share, source, standard_deviation]
    Replay:
      type: object
      properties:
        cutoff:
          type: integer
          description: The number of periods of history from which this earlier forecast was made.
        period:
          description: The last of them.
          type: [string, number, 'null']
        periods:
          type: integer
          description: 'The number of periods that were forecast: the horizon, or as much of it as has passed.'
        actual:
          type: integer
          description: The returns that followed, from the lots shipped by then.
        forecast:
          type: [number, 'null']
          description: The returns that the earlier forecast expected.
      required: [actual, cutoff, forecast, period, periods]
    OwnBacktest:
      type: object
      properties:
        cutoffs:
          type: array
          description: The earlier forecasts, with the oldest first. Each is fitted again, but takes the variation between
            lots and periods from the whole chart.
          items:
            $ref: '#/components/schemas/Replay'
        error:
          type: [number, 'null']
          description: The sum of the absolute errors over the sum of the outcomes.
        width:
          type: [number, 'null']
          description: The factor by which those errors multiply the model's own standard deviation, in the total's bounds.
        degrees_of_freedom:
          type: [number, 'null']
          description: The degrees of freedom of the Student's t distribution that the total's bounds follow.
      required: [cutoffs, degrees_of_freedom, error, width]
    WarrantyForecastResult:
      type: object
      properties:
        model:
          description: The fitted or given life distribution.
          $ref: '#/components/schemas/Model'
        fit:
          description: As /v1/fits gives it, or the given `model` held to the data. Null with none.
          anyOf:
          - $ref: '#/components/schemas/Fit'
          - type: 'null'
        selection:
          description: Which family is used, and why.
          $ref: '#/components/schemas/WarrantySelection'
        periods:
          type: array
          description: One for each period of the horizon.
          items:
            $ref: '#/components/schemas/ForecastPeriod'
        total:
          description: Returns over the horizon.
          $ref: '#/components/schemas/Estimate'
        total_cost:
          description: The cost of the returns over the horizon. It is null without `cost_per_return`.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        model_total:
          type: [number, 'null']
          description: The total that the model alone expects, with no lot, calendar or age effect.
        spares:
          type: integer
          description: The stock that meets every return in the horizon, with probability `service_level`.
        at_risk:
          type: [number, 'null']
          description: Units under warranty during the horizon, future shipments included.
        lots:
          type: array
          description: Each lot, then each future shipment. Life `data` has no lots.
          items:
            $ref: '#/components/schemas/ForecastLot'
        history:
          type: array
          description: Past returns by calendar period. Empty for life `data`.
          items:
            $ref: '#/components/schemas/HistoryPeriod'
        flags:
          type: array
          description: Lots and periods whose returns stand out.
          items:
            $ref: '#/components/schemas/Outlier'
        uncertainty:
          type: array
          description: What the total's bounds are made of. Empty for `poisson`.
          items:
            $ref: '#/components/schemas/UncertaintySource'
        backtest:
          description: How this forecast has done on this product. Null for `poisson`, a given `model`, or too short a history.
          anyOf:
          - $ref: '#/components/schemas/OwnBacktest'
          - type: 'null'
        retirement_rate:
          type: [number, 'null']
          description: The share of units that the forecast takes to retire in its first period.
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [at_risk, fit, flags, history, lots, model, model_total, periods, selection, settings, spares, total, total_cost,
        uncertainty, warnings]
    WarrantyBacktestRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        method:
          type: string
          description: 'The method by which the distribution is fitted. Default: `"mle"`.'
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
        bounds:
          type: string
          description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
        fixed:
          description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}.'
          $ref: '#/components/schemas/ParameterValues'
        plotting_position:
          type: string
          description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
            Default: `"benard"`.'
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
        prior:
          description: For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
            a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion.
          $ref: '#/components/schemas/Prior'
        replications:
          type: integer
          description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
          minimum: 1
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        lots:
          description: One lot for each period, oldest first, with none left out.
          $ref: '#/components/schemas/Lots'
        records:
          description: Every sale, with the date of its return if any. Needs `as_of`.
          $ref: '#/components/schemas/Records'
        data:
          description: Not accepted here, because life data does not say when units shipped.
          not: {}
        as_of:
          type: string
          maxLength: 200
          description: 'With `records`: the last day that they cover.'
          format: date
        period:
          type: string
          description: 'With `records`: the length of a period, by default a month.'
          enum: [month, week, day]
        timing:
          type: string
          description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the
            period. Default: `"mid_period"`.'
          enum: [mid_period, period_start, exact]
          x-default: mid_period
        warranty_length:
          type: [number, 'null']
          description: 'The age at which cover ends: in periods, or in the unit of `data`.'
          minimum: 1.0e-06
          maximum: 1.0e+100
        service_delay:
          type: number
          description: 'Periods from shipment to service. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        reporting_delay:
          type: number
          description: 'Periods from a failure to the date of its return. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        on_record_error:
          type: string
          description: 'With `records`: whether a record with an error is refused (the default) or left out.'
          enum: [refuse, drop]
        exclude_periods:
          type: array
          description: Labels of lots to leave out of the fit. Their survivors are still forecast.
          items:
            type: [string, number]
        horizon:
          type: integer
          description: 'Periods to forecast from each cut-off. Default: `3`.'
          minimum: 1
          maximum: 9007199254740992
          x-default: 3
        distribution:
          type: string
          description: 'The family to fit. `auto` chooses among weibull, lognormal and loglogistic. Default: `"auto"`.'
          enum: [auto, weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: auto
        model:
          description: A life distribution to use in place of a fit, with ages in periods.
          $ref: '#/components/schemas/Model'
        interval:
          type: string
          description: '`calibrated` bounds the count that will be seen; `poisson` allows for count noise alone. Default:
            `"calibrated"`.'
          enum: [calibrated, poisson]
          x-default: calibrated
        future_shipments:
          type: array
          description: Units to ship in each period, from the first of the forecast.
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000
        cost_per_return:
          type: [number, 'null']
          description: In any currency.
          minimum: 0
          maximum: 1.0e+100
        service_level:
          type: number
          description: 'The probability that `spares` meets every return. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        exclude_suspect_periods:
          type: boolean
          description: 'Leave out of the fit the lots that a screening finds to lack early returns. Default: `false`.'
          x-default: false
        design_changes:
          type: array
          description: The label of the first lot with each changed design. It may be a lot that is still to ship.
          items:
            type: [string, number]
        season_length:
          type: number
          description: Periods in a cycle of seasons, or 0 for none. By default a year, where the lots' labels are dates.
          minimum: 0
          maximum: 10000
        cutoffs:
          type: array
          description: Periods of history to keep; by default up to twelve, spread evenly.
          minItems: 1
          items:
            type: integer
            minimum: 1
            maximum: 9007199254740992
      additionalProperties: false
    Cutoff:
      type: object
      properties:
        cutoff:
          type: integer
          description: The number of periods of history from which this forecast was made.
        period:
          description: The last of them.
          type: [string, number, 'null']
        actual:
          type: integer
          description: The returns that followed within the horizon, from the lots shipped by then.
        forecast:
          type: [number, 'null']
          description: The returns that were expected; null if no forecast could be made.
        bounds:
          type: object
          description: The bounds of `forecast`, under that name.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        error:
          type: [number, 'null']
          description: (forecast − actual)/actual; null if nothing came back.
        covered:
          type: [boolean, 'null']
          description: Whether `actual` lies within the bounds.
        spares:
          type: [integer, 'null']
          description: The stock that would have been advised.
        distribution:
          type: [string, 'null']
          description: The family that was used.
        skipped:
          type: [string, 'null']
          description: Why no forecast could be made; otherwise null.
      required: [actual, bounds, covered, cutoff, distribution, error, forecast, period, skipped, spares]
    WarrantyBacktestResult:
      type: object
      properties:
        cutoffs:
          type: array
          items:
            $ref: '#/components/schemas/Cutoff'
        mape:
          type: [number, 'null']
          description: The mean absolute `error`, as a fraction.
        bias:
          type: [number, 'null']
          description: The sum of the forecasts divided by the sum of the actual returns, less 1.
        coverage:
          type: [number, 'null']
          description: The share of the forecasts whose bounds contained the actual returns.
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [bias, coverage, cutoffs, mape, settings, warnings]
    WarrantyScreeningRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        lots:
          description: One lot for each period, oldest first, with none left out.
          $ref: '#/components/schemas/Lots'
        records:
          description: Every sale, with the date of its return if any. Needs `as_of`.
          $ref: '#/components/schemas/Records'
        data:
          description: Not accepted here, because life data does not say when units shipped.
          not: {}
        as_of:
          type: string
          maxLength: 200
          description: 'With `records`: the last day that they cover.'
          format: date
        period:
          type: string
          description: 'With `records`: the length of a period, by default a month.'
          enum: [month, week, day]
        timing:
          type: string
          description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the
            period. Default: `"mid_period"`.'
          enum: [mid_period, period_start, exact]
          x-default: mid_period
        warranty_length:
          type: [number, 'null']
          description: 'The age at which cover ends: in periods, or in the unit of `data`.'
          minimum: 1.0e-06
          maximum: 1.0e+100
        service_delay:
          type: number
          description: 'Periods from shipment to service. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        reporting_delay:
          type: number
          description: 'Periods from a failure to the date of its return. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        window:
          type: integer
          description: 'Lots in each window: by default 6, or a twentieth of them if that is more.'
          minimum: 1
          maximum: 9007199254740992
        max_errors:
          type: integer
          description: 'The most records to list in `record_errors`. Default: `10000`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 10000
      additionalProperties: false
    RecordError:
      type: object
      properties:
        index:
          type: integer
          description: Its place in `records`, from 0.
        row:
          type: integer
          description: Its place from 1; for a file, its row.
        code:
          type: string
          description: '`unreadable_sale_date`, `unreadable_return_date`, `return_before_sale`, `sale_after_as_of`, `return_after_as_of`
            or `repeated_serial`.'
        reason:
          type: string
        member:
          type: string
          description: The member at fault.
        serial:
          description: Its serial number, if it has one.
          type: [string, number, 'null']
      required: [code, index, member, reason, row, serial]
    Window:
      type: object
      properties:
        first_period:
          description: The label of its first lot.
          type: [string, number, 'null']
        last_period:
          description: The label of its last lot.
          type: [string, number, 'null']
        shipped:
          type: integer
        returns:
          type: integer
        shape:
          description: The Weibull shape of its lots; null if their returns do not give one.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
      required: [first_period, last_period, returns, shape, shipped]
    SeparateWindow:
      type: object
      properties:
        first_period:
          description: The label of its first lot.
          type: [string, number, 'null']
        last_period:
          description: The label of its last lot.
          type: [string, number, 'null']
        shipped:
          type: integer
        returns:
          type: integer
        shape:
          description: The Weibull shape of its lots; null if their returns do not give one.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        shape_ratio:
          type: [number, 'null']
          description: Its shape over that of the sound windows, at the ages that both have reached.
        early_ratio:
          type: [number, 'null']
          description: Its early returns over what its later ones imply, going by the sound windows.
        suspect:
          type: boolean
          description: Whether early returns seem to be missing.
      required: [early_ratio, first_period, last_period, returns, shape, shape_ratio, shipped, suspect]
    WarrantyScreeningResult:
      type: object
      properties:
        record_errors:
          type: array
          description: Records with errors, in order, up to `max_errors`.
          items:
            $ref: '#/components/schemas/RecordError'
        record_error_counts:
          type: object
          description: How many records have each `code`, listed or not.
          additionalProperties:
            type: integer
        expanding_windows:
          type: array
          description: The first window of lots, the first two, and so on.
          items:
            $ref: '#/components/schemas/Window'
        separate_windows:
          type: array
          description: Each window of lots alone.
          items:
            $ref: '#/components/schemas/SeparateWindow'
        suspect_periods:
          type: array
          description: The lots that seem to lack early returns.
          items:
            type: [string, number]
        clean_shape:
          description: The Weibull shape without the suspect lots.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [clean_shape, expanding_windows, record_error_counts, record_errors, separate_windows, settings, suspect_periods,
        warnings]
    GivenShape:
      type: object
      properties:
        time:
          type: number
          description: The age cut-off.
          minimum: 1.0e-06
          maximum: 1000000000000.0
        shape:
          type: number
          description: The Weibull shape from the returns up to that age.
          exclusiveMinimum: 0
          maximum: 1000
      required: [shape, time]
      additionalProperties: false
    WarrantyShapeTrendRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        method:
          type: string
          description: 'The method by which the distribution is fitted. Default: `"mle"`.'
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
        bounds:
          type: string
          description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
        plotting_position:
          type: string
          description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
            Default: `"benard"`.'
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
        prior:
          description: For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
            a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion.
          $ref: '#/components/schemas/Prior'
        replications:
          type: integer
          description: The number of bootstrap refits (2,000 by default), or of MCMC draws.
          minimum: 1
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        lots:
          description: One lot for each period, oldest first, with none left out.
          $ref: '#/components/schemas/Lots'
        records:
          description: Every sale, with the date of its return if any. Needs `as_of`.
          $ref: '#/components/schemas/Records'
        data:
          description: Any mix of failures, suspensions and intervals.
          $ref: '#/components/schemas/LifeData'
        as_of:
          type: string
          maxLength: 200
          description: 'With `records`: the last day that they cover.'
          format: date
        period:
          type: string
          description: 'With `records`: the length of a period, by default a month.'
          enum: [month, week, day]
        timing:
          type: string
          description: 'The ages that a period''s returns stand for. `mid_period` suits sales that are spread through the
            period. Default: `"mid_period"`.'
          enum: [mid_period, period_start, exact]
          x-default: mid_period
        warranty_length:
          type: [number, 'null']
          description: 'The age at which cover ends: in periods, or in the unit of `data`.'
          minimum: 1.0e-06
          maximum: 1.0e+100
        service_delay:
          type: number
          description: 'Periods from shipment to service. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        reporting_delay:
          type: number
          description: 'Periods from a failure to the date of its return. Default: `0.0`.'
          minimum: 0
          maximum: 10000
          x-default: 0.0
        on_record_error:
          type: string
          description: 'With `records`: whether a record with an error is refused (the default) or left out.'
          enum: [refuse, drop]
        exclude_periods:
          type: array
          description: Labels of lots to leave out of the fit. Their survivors are still forecast.
          items:
            type: [string, number]
        shapes:
          type: array
          description: Shapes by age cut-off, in place of field data.
          minItems: 1
          items:
            $ref: '#/components/schemas/GivenShape'
        scale:
          type: number
          description: 'With `shapes`: the Weibull scale that goes with the earliest.'
          minimum: 1.0e-06
          maximum: 1.0e+100
        b:
          type: [number, 'null']
          description: The family's constant, from an older product's data of the same period and timing.
          minimum: 1.0e-100
          maximum: 1.0e+100
        slope_log_sd:
          type: number
          description: 'With `b`: how far the product''s own rise in shape may be off its family''s. Default: `0.2`.'
          minimum: 0
          maximum: 2
          x-default: 0.2
        early_age:
          type: number
          description: 'With `b`, returns up to this age give `a`, and later ones test the trend. Default: `3.0`.'
          minimum: 1.0e-06
          maximum: 1000000000000.0
          x-default: 3.0
        cutoffs:
          type: array
          description: Ages at which to fit a shape; by default 1, 2, 3, 6, 9, 12, 18 and so on.
          minItems: 1
          items:
            type: number
            minimum: 1.0e-06
            maximum: 1000000000000.0
        times:
          type: array
          description: Ages at which to report the forecast; by default up to 36, evenly spread.
          minItems: 1
          items:
            type: number
            minimum: 1.0e-06
            maximum: 1000000000000.0
      additionalProperties: false
    ShapePoint:
      type: object
      properties:
        time:
          type: [number, 'null']
          description: The age cut-off.
        shape:
          type: [number, 'null']
          description: The Weibull shape from the returns up to that age.
        bounds:
          type: object
          description: The bounds of `shape`, under that name; null for given `shapes`.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        trend:
          type: [number, 'null']
          description: a·ln(b·time).
        used:
          type: boolean
          description: Whether the trend was fitted to it.
      required: [bounds, shape, time, trend, used]
    TrendPoint:
      type: object
      properties:
        time:
          type: [number, 'null']
        shape:
          type: [number, 'null']
          description: a·ln(b·time).
        unreliability:
          type: [number, 'null']
          description: The fraction failed by then; null for `shapes` without `scale`.
        bounds:
          type: object
          description: The bounds of `unreliability`, under that name.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        plain_unreliability:
          type: [number, 'null']
          description: The same from one Weibull, fitted to the same returns.
      required: [bounds, plain_unreliability, shape, time, unreliability]
    TrendForecast:
      type: object
      properties:
        points:
          type: array
          description: By age, to the end of the warranty.
          items:
            $ref: '#/components/schemas/TrendPoint'
        failed_fraction:
          description: The share of units that fail under warranty.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        returns:
          description: Returns still to come from the units in the field. Null for `shapes`.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        plain_returns:
          type: [number, 'null']
          description: The same from one Weibull, fitted to the same returns.
      required: [failed_fraction, plain_returns, points, returns]
    WarrantyShapeTrendResult:
      type: object
      properties:
        a:
          type: [number, 'null']
          description: The product's constant in shape(t) = a·ln(b·t).
        b:
          type: [number, 'null']
          description: 'The family''s constant: as given, or fitted.'
        r_squared:
          type: [number, 'null']
          description: The share of the shapes' variance that the trend explains; null if `b` is given.
        shapes:
          type: array
          items:
            $ref: '#/components/schemas/ShapePoint'
        bounds:
          type: object
          description: The bounds of `a` and `b`, where field data gives any.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        in_family:
          type: [boolean, 'null']
          description: 'With `b`: whether later shapes follow the trend. Null if there are none.'
        forecast:
          $ref: '#/components/schemas/TrendForecast'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [a, b, bounds, forecast, in_family, r_squared, settings, shapes, warnings]
    WarrantyPolicyRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        model:
          description: A life distribution, as a fit returns it.
          $ref: '#/components/schemas/Model'
        cost_per_return:
          type: number
          description: The cost of one free replacement.
          minimum: 1.0e-100
          maximum: 1.0e+100
        price:
          type: number
          description: The pro rata refund for a failure at age 0; by default `cost_per_return`.
          minimum: 1.0e-100
          maximum: 1.0e+100
        units:
          type: [integer, 'null']
          description: Units sold, for total costs.
          minimum: 1
          maximum: 9007199254740992
        warranty_lengths:
          type: array
          description: In the model's unit of time. By default, about the ages by which 0.5% to 20% fail.
          minItems: 1
          items:
            type: number
            minimum: 1.0e-100
            maximum: 1.0e+100
        target_cost_per_unit:
          type: [number, 'null']
          description: The most that the warranty may cost for each unit sold.
          minimum: 1.0e-100
          maximum: 1.0e+100
        target_total_cost:
          type: [number, 'null']
          description: The most that it may cost for all `units`.
          minimum: 1.0e-100
          maximum: 1.0e+100
        target_failed_fraction:
          type: [number, 'null']
          description: The greatest share of units that may fail under it.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
      required: [cost_per_return, model]
      additionalProperties: false
    PolicyCost:
      type: object
      properties:
        claims_per_unit:
          description: Expected claims for each unit sold.
          $ref: '#/components/schemas/Estimate'
        cost_per_unit:
          description: Expected cost for each unit sold.
          $ref: '#/components/schemas/Estimate'
        total_cost:
          description: For `units`; null without it.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
      required: [claims_per_unit, cost_per_unit, total_cost]
    PolicyLength:
      type: object
      properties:
        warranty_length:
          type: [number, 'null']
        failed_fraction:
          description: The share of units whose first failure is under warranty.
          $ref: '#/components/schemas/Estimate'
        free_replacement:
          description: A new unit, covered for the rest of the warranty.
          $ref: '#/components/schemas/PolicyCost'
        pro_rata:
          description: A refund that falls evenly to nothing at the warranty's end.
          $ref: '#/components/schemas/PolicyCost'
      required: [failed_fraction, free_replacement, pro_rata, warranty_length]
    LongestWarranty:
      type: object
      properties:
        free_replacement:
          description: 'Null `estimate`: no length is too long.'
          $ref: '#/components/schemas/Estimate'
        pro_rata:
          description: 'Null `estimate`: no length is too long.'
          $ref: '#/components/schemas/Estimate'
      required: [free_replacement, pro_rata]
    WarrantyPolicyResult:
      type: object
      properties:
        lengths:
          type: array
          description: One for each of `warranty_lengths`.
          items:
            $ref: '#/components/schemas/PolicyLength'
        longest_warranty:
          description: The longest warranty that meets every target. Null if no target was given.
          anyOf:
          - $ref: '#/components/schemas/LongestWarranty'
          - type: 'null'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [lengths, longest_warranty, settings, warnings]
    WarrantySparesRequest:
      type: object
      properties:
        warranty_length:
          type: number
          description: Months of cover, from the start of service.
          exclusiveMinimum: 0
          maximum: 360
        usage_limit:
          type: [number, 'null']
          description: Cover also ends at this reading of the claims' `usage`.
          exclusiveMinimum: 0
          maximum: 1000000000000.0
        cost_per_claim:
          type: number
          description: The cost to use for claims that have none.
          minimum: 0
          maximum: 1000000000000.0
        service_delay:
          type: number
          description: The mean months from sale to service, where sales have no `service_date`.
          minimum: 0
          maximum: 36
        reporting_lag:
          type: number
          description: The mean months from failure to report, where claims have no `failure_date`.
          minimum: 0
          maximum: 36
        family:
          description: The product family. A product with few claims borrows from the other products of its family.
          type: [string, number]
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        sales:
          description: Every sale whose units may have claimed or may yet.
          $ref: '#/components/schemas/Sales'
        claims:
          description: Every claim on those units, repeats included.
          $ref: '#/components/schemas/Claims'
        products:
          type: array
          description: Each product's own terms. The top-level members are their defaults.
          items:
            $ref: '#/components/schemas/ReserveProduct'
        accepted_values:
          type: array
          description: Statuses of accepted claims, beyond the usual.
          items:
            type: string
            maxLength: 200
        rejected_values:
          type: array
          description: Statuses of rejected claims, beyond the usual.
          items:
            type: string
            maxLength: 200
        as_of:
          type: string
          maxLength: 200
          description: The day of the balance sheet, or of the export. Later rows are left out.
          format: date
        design_changes:
          type: array
          description: Design changes or fixes. The effect of each is estimated from its own claims.
          items:
            $ref: '#/components/schemas/DesignChange'
        discount_rate:
          type: number
          description: 'A year, for `present_value`: 0.04 is 4%. Default: `0.0`.'
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
        cost_inflation:
          type: number
          description: 'The rise in a claim''s cost in a year. Default: `0.0`.'
          exclusiveMinimum: -0.5
          exclusiveMaximum: 1
          x-default: 0.0
        opening:
          description: The last reserve booked, for a roll-forward.
          $ref: '#/components/schemas/OpeningReserve'
        backtest_dates:
          type: array
          description: Earlier days from which to forecast again, and compare with the claims since.
          items:
            type: string
            maxLength: 200
            format: date
        future_sales:
          type: array
          description: Planned sales. They count in `budget`, but never in the reserve.
          items:
            $ref: '#/components/schemas/FutureSale'
        scenarios:
          type: array
          description: Other covers to price, for one new unit.
          items:
            $ref: '#/components/schemas/Scenario'
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        total_row:
          type: boolean
          description: Ends the CSV with a row for the total. Without it, a column of the CSV can be added up.
        lead_time:
          type: number
          description: 'The months that the stock must last: from an order until it arrives. It is needed unless there is
            a `support_until`.'
          exclusiveMinimum: 0
          maximum: 120
        service_level:
          type: number
          description: 'The chance that a part''s stock meets its demand. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        support_until:
          type: string
          maxLength: 200
          description: The last day on which parts must be supplied, for a last-time buy.
          format: date
        service_life:
          type: number
          description: The months of service until a unit is retired. The last-time buy then counts failures past the cover.
          exclusiveMinimum: 0
          maximum: 360
      required: [as_of, claims, sales]
      additionalProperties: false
    StockTotal:
      type: object
      properties:
        parts:
          type: integer
          description: The number of entries in `parts`.
        stock_level:
          type: [integer, 'null']
          description: The sum of the parts' stock levels. It is null without `lead_time`.
        last_time_buy:
          type: [integer, 'null']
          description: The sum of the parts' last-time buys. It is null without `support_until`.
      required: [last_time_buy, parts, stock_level]
    DemandMonth:
      type: object
      properties:
        period:
          type: string
          description: The calendar month in which this month of demand ends.
        demand:
          description: The parts needed for the claims under cover that are reported in this month, with prediction bounds.
          $ref: '#/components/schemas/Estimate'
        past_cover:
          type: [number, 'null']
          description: 'With `service_life`, up to `support_until`: the mean demand of units whose cover has ended.'
      required: [demand, period]
    SparePart:
      type: object
      properties:
        part:
          type: [string, 'null']
          description: The part's name. It is null for the claims that name no part.
        claims_to_date:
          type: integer
          description: The parts that claims have used so far, with those of campaigns.
        lead_time_demand:
          description: The parts needed for claims under cover during `lead_time`, with prediction bounds. It is null without
            `lead_time`.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        stock_level:
          type: [integer, 'null']
          description: The least stock that meets that demand with the probability `service_level`.
        last_time_demand:
          description: The parts needed up to `support_until`, or null without that date. With `service_life`, it includes
            failures after the cover.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        last_time_buy:
          type: [integer, 'null']
          description: The stock that aims to meet that demand with the probability `service_level`. Demand may exceed it
            if the part wears out.
        extrapolated:
          type: [number, 'null']
          description: The share of `last_time_demand` that is at ages or usages which the claims have not reached.
        periods:
          type: array
          description: The demand by month, for the units sold and `future_sales` together.
          items:
            $ref: '#/components/schemas/DemandMonth'
      required: [claims_to_date, extrapolated, last_time_buy, last_time_demand, lead_time_demand, part, periods, stock_level]
    WarrantySparesResult:
      type: object
      properties:
        total:
          description: The sums over `parts`. The service level holds for each part, not for all at once.
          $ref: '#/components/schemas/StockTotal'
        parts:
          type: array
          description: One entry for each part, added up over the products. The largest demand comes first.
          items:
            $ref: '#/components/schemas/SparePart'
        reconciliation:
          description: How many rows of each table were used, and why any were left out.
          $ref: '#/components/schemas/Reconciliation'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [parts, reconciliation, settings, total, warnings]
    Covariates:
      type: object
      additionalProperties:
        type: [string, number]
    RegressionRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        fixed:
          description: 'A value at which to hold the shape instead of estimating it, such as {"shape": 2} or {"sigma": 0.5}.'
          $ref: '#/components/schemas/ParameterValues'
        bounds:
          type: string
          description: 'The method for the confidence bounds. Default: `"fisher"`.'
          enum: [fisher, likelihood_ratio]
          x-default: fisher
        time_unit:
          type: string
          maxLength: 24
          description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        data:
          description: Life data whose rows have `covariates`.
          $ref: '#/components/schemas/LifeData'
        distribution:
          type: string
          description: 'A distribution for an accelerated failure time model, or `cox` for proportional hazards with no distribution.
            Default: `"weibull"`.'
          enum: [weibull, lognormal, loglogistic, exponential, cox]
          x-default: weibull
        terms:
          type: array
          description: The terms whose effect on life is estimated. By default, each covariate except `strata` is a term,
            with no transform.
          items:
            anyOf:
            - type: object
              properties:
                covariate:
                  type: string
                transform:
                  enum: [linear, log, arrhenius, category]
                  description: The transform to apply to a numeric covariate. `category` treats its values as levels.
                reference:
                  type: [string, number]
                  description: The level that the others are compared with; by default the first.
              required: [covariate]
              additionalProperties: false
            - type: object
              properties:
                interaction:
                  type: array
                  items:
                    type: object
                    properties:
                      covariate:
                        type: string
                      transform:
                        enum: [linear, log, arrhenius, category]
                        description: The transform to apply to a numeric covariate. `category` treats its values as levels.
                      reference:
                        type: [string, number]
                        description: The level that the others are compared with; by default the first.
                    required: [covariate]
                    additionalProperties: false
                  minItems: 2
                  maxItems: 3
              required: [interaction]
              additionalProperties: false
            - type: string
              description: 'A term in short form: `volts`, `volts:log`, or `volts:log*lot` for an interaction.'
        strata:
          type: string
          maxLength: 200
          description: 'For `cox`: a covariate whose levels each have their own baseline failure rate.'
        at:
          type: array
          description: The conditions for which to predict life. Each gives the values of the covariates.
          items:
            $ref: '#/components/schemas/Covariates'
        stress_unit:
          type: string
          description: 'The temperature unit of the covariates in `arrhenius` terms. It applies to `at` too. Default: `"kelvin"`.'
          enum: [kelvin, celsius, fahrenheit]
          x-default: kelvin
        times:
          type: array
          description: Ages at which to predict reliability.
          items:
            type: number
            minimum: 0
      required: [data]
      additionalProperties: false
    RatioTest:
      type: object
      properties:
        statistic:
          type: [number, 'null']
          description: The chi-square statistic. For a likelihood-ratio test, it is twice the gain in log-likelihood.
        degrees_of_freedom:
          type: integer
        p_value:
          type: [number, 'null']
      required: [degrees_of_freedom, p_value, statistic]
    Coefficient:
      type: object
      properties:
        level:
          type: [string, 'null']
          description: The level of a category that this coefficient compares with the reference level. It is null for a numeric
            term.
        estimate:
          type: [number, 'null']
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        standard_error:
          type: [number, 'null']
          description: The standard error of the estimate, in the parameter's own units.
        life_ratio:
          description: The factor by which life is multiplied when the term rises by 1, or for this level against the reference.
            It is not given for `cox`.
          $ref: '#/components/schemas/Estimate'
        hazard_ratio:
          description: 'For `cox`: the factor by which the failure rate is multiplied when the term rises by 1, or for this
            level against the reference.'
          $ref: '#/components/schemas/Estimate'
      required: [estimate, level, lower, standard_error, upper]
    Term:
      type: object
      properties:
        name:
          type: string
          description: The name of the term, such as `log(volts) × lot`.
        covariate:
          type: string
        transform:
          type: string
        reference:
          type: string
          description: 'For a category: the level with which the other levels are compared.'
        interaction:
          type: array
          description: The factors of an interaction, each with its `covariate`.
          items:
            type: object
            additionalProperties: true
        coefficients:
          type: array
          description: The term's coefficients. A number has one, and a category has one for each level except the reference.
          items:
            $ref: '#/components/schemas/Coefficient'
        activation_energy:
          description: 'For an `arrhenius` term: the activation energy, in electronvolts. For `cox`, it describes the failure
            rate instead of life.'
          $ref: '#/components/schemas/Estimate'
        proportional_hazards_test:
          description: 'For `cox`: the test of whether this term''s effect is the same at every age.'
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        test:
          description: The test of whether this term has an effect, made by dropping it alone from the model.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
      required: [coefficients, name, test]
    ConditionPrediction:
      type: object
      properties:
        at:
          type: object
          description: The values of the covariates for this prediction, as they were sent.
          additionalProperties: true
        model:
          description: The life distribution under these conditions. You can send it to any route that takes a `model`. It
            is null for `cox`.
          anyOf:
          - $ref: '#/components/schemas/Model'
          - type: 'null'
        quantiles:
          type: array
          description: The B-lives under these conditions. For `cox`, an estimate is null if it would lie past the end of
            the data.
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability under these conditions at each age in `times`. For `cox`, it is null past the end of
            the data.
          items:
            $ref: '#/components/schemas/Reliability'
      required: [at, quantiles, reliability]
    RegressionResult:
      type: object
      properties:
        log_likelihood:
          type: [number, 'null']
          description: The log-likelihood of the fit, with no constant term left out. For `cox`, it is the partial log-likelihood,
            with Efron's method for ties.
        aic:
          type: [number, 'null']
          description: Akaike's information criterion, for which lower is better. Compare a Cox model's only with those of
            Cox models that have the same strata.
        aicc:
          type: [number, 'null']
        bic:
          type: [number, 'null']
        overall_test:
          description: The test of whether any term has an effect, made by dropping all the terms from the model.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        parameters:
          type: object
          description: 'The parameters that belong to no term: `intercept`, and `shape` or `sigma`. They are not given for
            `cox`.'
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        terms:
          type: array
          description: The estimates and tests for each term, in the order in which the terms were sent.
          items:
            $ref: '#/components/schemas/Term'
        proportional_hazards_test:
          description: 'For `cox`: the proportional hazards test of all terms at once.'
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        predictions:
          type: array
          description: One prediction for each set of conditions in `at`.
          items:
            $ref: '#/components/schemas/ConditionPrediction'
        sample:
          description: The numbers of units, failures and rows in the data that was fitted.
          $ref: '#/components/schemas/Sample'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [aic, aicc, bic, log_likelihood, overall_test, predictions, sample, settings, terms, warnings]
    StressStep:
      type: object
      properties:
        start:
          type: number
          description: The age at which this step's stress begins. It holds until the next step starts.
          minimum: 0
          maximum: 1.0e+100
        stress:
          type: number
          minimum: -1.0e+100
          maximum: 1.0e+100
      required: [start, stress]
      additionalProperties: false
    AcceleratedRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability at the use stress.
          items:
            type: number
            minimum: 0
        fixed:
          description: 'A value at which to hold the shape instead of estimating it, such as {"shape": 2} or {"sigma": 0.5}.'
          $ref: '#/components/schemas/ParameterValues'
        bounds:
          type: string
          description: 'The method for the confidence bounds. Default: `"fisher"`.'
          enum: [fisher, likelihood_ratio]
          x-default: fisher
        time_unit:
          type: string
          maxLength: 24
          description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        data:
          description: Life data in which every row has a `stress` or a `profile`.
          $ref: '#/components/schemas/LifeData'
        distribution:
          type: string
          description: 'The distribution to fit. It has the same shape at every stress. Default: `"weibull"`.'
          enum: [weibull, exponential, lognormal, loglogistic, gamma]
          x-default: weibull
        relation:
          type: string
          description: The life-stress relation. It makes ln(life) a straight line in 1/stress (in kelvin), in ln(stress),
            or in stress.
          enum: [arrhenius, inverse_power, exponential]
        use_stress:
          type: number
          description: The stress at which to report life.
          minimum: -1.0e+100
          maximum: 1.0e+100
        stress_unit:
          type: string
          description: 'The temperature unit of every stress, for `arrhenius`. Default: `"kelvin"`.'
          enum: [kelvin, celsius, fahrenheit]
          x-default: kelvin
        stresses:
          type: array
          description: Further stresses at which to report life and acceleration.
          items:
            type: number
            minimum: -1.0e+100
            maximum: 1.0e+100
        profiles:
          type: object
          description: The stress profiles of a step-stress test, by name. Each is a list of steps, and a row of data names
            its own in `profile`.
          additionalProperties:
            type: array
            minItems: 1
            items:
              $ref: '#/components/schemas/StressStep'
      required: [data, relation, use_stress]
      additionalProperties: false
    Level:
      type: object
      properties:
        stress:
          type: [number, 'null']
        life:
          description: The typical life at this stress. It is the scale parameter, or the median of a lognormal, or the mean
            of an exponential.
          $ref: '#/components/schemas/Estimate'
        acceleration_factor:
          description: The life at the use stress divided by the life at this stress.
          $ref: '#/components/schemas/Estimate'
        model:
          description: The life distribution that the fitted relation gives at this stress.
          anyOf:
          - $ref: '#/components/schemas/Model'
          - type: 'null'
        units:
          type: integer
        failures:
          type: integer
        separate_model:
          description: The life distribution that is fitted to this level's data alone, where that is possible.
          anyOf:
          - $ref: '#/components/schemas/Model'
          - type: 'null'
      required: [acceleration_factor, failures, life, stress, units]
    Stress:
      type: object
      properties:
        stress:
          type: [number, 'null']
        life:
          description: The typical life at this stress. It is the scale parameter, or the median of a lognormal, or the mean
            of an exponential.
          $ref: '#/components/schemas/Estimate'
        acceleration_factor:
          description: The life at the use stress divided by the life at this stress.
          $ref: '#/components/schemas/Estimate'
        model:
          description: The life distribution that the fitted relation gives at this stress.
          anyOf:
          - $ref: '#/components/schemas/Model'
          - type: 'null'
      required: [acceleration_factor, life, stress]
    AcceleratedResult:
      type: object
      properties:
        model:
          description: The life distribution at the use stress. You can send it to any route that takes a `model`.
          $ref: '#/components/schemas/Model'
        parameters:
          type: object
          description: The fitted parameters. `intercept` and `slope` give ln(life) as a straight line in the relation's function
            of stress. `shape` or `sigma` gives the scatter of lives.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        activation_energy:
          description: 'For `arrhenius`: the activation energy, in electronvolts.'
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        log_likelihood:
          type: [number, 'null']
          description: The log-likelihood of the fit. It uses the full density, with no constant term left out.
        aic:
          type: [number, 'null']
        aicc:
          type: [number, 'null']
        bic:
          type: [number, 'null']
        life:
          description: The typical life at the use stress. It is the scale parameter, or the median of a lognormal, or the
            mean of an exponential.
          $ref: '#/components/schemas/Estimate'
        mean_life:
          description: The mean life at the use stress.
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: 'The B-lives at the use stress: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability at the use stress, at each age in `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        levels:
          type: array
          description: The figures for each constant stress in the test. The list is empty if there are more than 50 stresses.
          items:
            $ref: '#/components/schemas/Level'
        stresses:
          type: array
          description: The life and the acceleration factor at each stress in the request's `stresses`.
          items:
            $ref: '#/components/schemas/Stress'
        common_shape_test:
          description: The test of whether every level has the same shape.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        relation_test:
          description: The test of the life-stress relation. It needs three levels and no stress steps.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        sample:
          description: The numbers of units, failures and rows in the data that was fitted.
          $ref: '#/components/schemas/Sample'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [aic, aicc, bic, levels, life, log_likelihood, mean_life, model, parameters, quantiles, reliability, sample,
        settings, stresses, warnings]
    GroupComparisonRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        data:
          description: Life data in which every row has a `group`.
          $ref: '#/components/schemas/LifeData'
        distribution:
          type: string
          description: 'The distribution to fit to each group. Default: `"weibull"`.'
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value]
          x-default: weibull
        reference:
          description: The group with which the others are compared. By default, it is the first.
          type: [string, number]
      required: [data]
      additionalProperties: false
    Group:
      type: object
      properties:
        group:
          type: string
        expected_failures:
          type: [number, 'null']
          description: The number of failures that this group would be expected to have if all groups were alike, as in the
            log-rank test.
        units:
          type: integer
        failures:
          type: integer
        model:
          description: The life distribution that is fitted to this group's data alone, where that is possible.
          anyOf:
          - $ref: '#/components/schemas/Model'
          - type: 'null'
        quantiles:
          type: array
          description: 'The B-lives: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability at each age in `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        ratios:
          type: array
          description: Each B-life of this group divided by the same B-life of the reference group.
          items:
            $ref: '#/components/schemas/Quantile'
      required: [expected_failures, failures, group, model, quantiles, ratios, reliability, units]
    GroupComparisonResult:
      type: object
      properties:
        log_rank:
          description: The log-rank test of whether the groups have the same life. It assumes no distribution, and is null
            if the data has intervals.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        wilcoxon:
          description: The Gehan-Breslow-Wilcoxon test of whether the groups have the same life. It gives early failures more
            weight, and is null if the data has intervals.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        common_shape_test:
          description: The test of whether all groups have the same shape, while each keeps its own scale.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        common_distribution_test:
          description: The test of whether one distribution fits all groups as well as a separate one for each.
          anyOf:
          - $ref: '#/components/schemas/RatioTest'
          - type: 'null'
        groups:
          type: array
          description: The figures for each group, in sorted order.
          items:
            $ref: '#/components/schemas/Group'
        sample:
          $ref: '#/components/schemas/Sample'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [common_distribution_test, common_shape_test, groups, log_rank, sample, settings, warnings, wilcoxon]
    Units:
      type: array
      minItems: 1
      items:
        type: object
        additionalProperties: false
        required: [times, values]
        properties:
          id:
            type: [string, integer]
            description: A label for the unit. By default, it is the unit's place in the list, counted from 1.
          stress:
            type: number
            description: The constant stress at which the unit ran, in an accelerated test.
          times:
            type: array
            items:
              type: number
              minimum: 0
            description: The ages at which the unit was measured, in any order.
          values:
            type: array
            items:
              type: number
            description: The reading at each age in `times`.
    DegradationRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        units:
          description: Each unit's readings.
          $ref: '#/components/schemas/Units'
        threshold:
          type: number
          description: The reading at which a unit fails. It fails when it first rises, or falls, to this value.
          minimum: -1.0e+50
          maximum: 1.0e+50
        initial_value:
          type: number
          description: The reading of a new unit. By default, it is the mean of the units' first readings. The `destructive`
            method estimates it.
          minimum: -1.0e+50
          maximum: 1.0e+50
        method:
          type: string
          description: 'The model of wear. `pseudo_failures` fits a path to each unit. `wiener` and `gamma_process` fit one
            random process to all units. `destructive` is for tests in which each unit gives one reading. Default: `"pseudo_failures"`.'
          enum: [pseudo_failures, wiener, gamma_process, destructive]
          x-default: pseudo_failures
        path:
          type: string
          description: 'For `pseudo_failures`: the form of each unit''s path over age t. It is a + b·t (the default), a·e^(b·t)
            or a·t^b.'
          enum: [linear, exponential, power]
        distribution:
          type: string
          description: 'For `pseudo_failures`: the distribution to fit to the projected ages at failure. The default is `weibull`.'
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value]
        value_transform:
          type: string
          description: 'For `destructive`: the transform of the readings that makes the path straight. The default is `linear`.'
          enum: [linear, log]
        time_transform:
          type: string
          description: 'For `destructive`: the transform of the ages that makes the path straight. The default is `linear`.'
          enum: [linear, sqrt]
        relation:
          type: string
          description: Only for units that have a `stress`. The life-stress relation. It makes ln(life) a straight line in
            1/stress (in kelvin), in ln(stress), or in stress.
          enum: [arrhenius, inverse_power, exponential]
        use_stress:
          type: number
          description: The stress in normal use, at which life is reported. It applies where the units have a `stress`.
          minimum: -1.0e+100
          maximum: 1.0e+100
        stress_unit:
          type: string
          description: The temperature unit of every stress, for `arrhenius`; by default `kelvin`.
          enum: [kelvin, celsius, fahrenheit]
        time_unit:
          type: string
          maxLength: 24
          description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        bounds:
          type: string
          description: 'The method for the confidence bounds. Methods other than `fisher` apply only to `pseudo_failures`.
            Default: `"fisher"`.'
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      required: [threshold, units]
      additionalProperties: false
    DegradationLevel:
      type: object
      properties:
        stress:
          type: [number, 'null']
        units:
          type: integer
          description: The number of units at this stress that have a reading after age 0.
        acceleration_factor:
          description: The life at the use stress divided by the life at this stress.
          $ref: '#/components/schemas/Estimate'
      required: [acceleration_factor, stress, units]
    DegradingUnit:
      type: object
      properties:
        id:
          description: The unit's `id`, as it was sent.
          type: [string, integer]
        stress:
          type: [number, 'null']
          description: The stress at which the unit was tested. The unit's own times are at this stress, and not at the use
            stress.
        last_time:
          type: [number, 'null']
        last_value:
          type: [number, 'null']
        parameters:
          type: object
          description: 'For `pseudo_failures`: the parameters `a` and `b` of the unit''s path.'
          additionalProperties:
            type: [number, 'null']
        failure_time:
          type: [number, 'null']
          description: 'For `pseudo_failures`: the age at which the unit''s path meets the threshold. It is null if the path
            never does.'
        remaining_life:
          description: The time from the unit's last reading to its failure. For a process, it is the median with its range.
            For a path, it has no bounds. Its estimate is null for `destructive`.
          $ref: '#/components/schemas/Estimate'
      required: [id, last_time, last_value, remaining_life]
    DegradationResult:
      type: object
      properties:
        model:
          description: 'For `pseudo_failures`: the fitted life distribution. You can send it to any route that takes a `model`.'
          $ref: '#/components/schemas/Model'
        parameters:
          type: object
          description: The parameters of the process, of the destructive path, or of `model`. With stresses, they are the
            values at the use stress, together with `slope`. For `pseudo_failures` with stresses, they are those of an accelerated
            fit.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        activation_energy:
          description: 'For `arrhenius`: the activation energy, in electronvolts.'
          $ref: '#/components/schemas/Estimate'
        log_likelihood:
          type: [number, 'null']
          description: The log-likelihood of the fit. Depending on the method, it is that of the changes between readings,
            of the pseudo failure times, or of the untransformed destructive readings.
        mean_life:
          description: The mean life of a new unit. With stresses, this and the other figures for a new unit are at `use_stress`.
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: 'The B-lives of a new unit: the age by which each fraction in `probabilities` has failed.'
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: array
          description: The reliability of a new unit at each age in `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        levels:
          type: array
          description: The figures for each test stress, lowest first. The list is empty if there are more than 50 stresses.
          items:
            $ref: '#/components/schemas/DegradationLevel'
        relation_test:
          description: The test of whether the life-stress relation holds, where the stress levels allow a test.
          $ref: '#/components/schemas/RatioTest'
        units:
          type: array
          description: The figures for each unit, in the order in which the units were sent.
          items:
            $ref: '#/components/schemas/DegradingUnit'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [log_likelihood, mean_life, parameters, quantiles, reliability, settings, units, warnings]
    Fleet:
      type: array
      minItems: 1
      items:
        type: object
        additionalProperties: false
        properties:
          id:
            type: [string, number, 'null']
            description: A label for the results.
          events:
            type: array
            items:
              anyOf:
              - type: number
                exclusiveMinimum: 0
                description: The system's age at the event.
              - type: object
                additionalProperties: false
                required: [time]
                properties:
                  time:
                    type: number
                    exclusiveMinimum: 0
                    description: The system's age at the event.
                  count:
                    type: integer
                    minimum: 0
                    description: 'The number of events at this age. Default: `1`.'
                    x-default: 1
                  cost:
                    type: [number, 'null']
                    minimum: 0
                    description: The total cost of the events in this row, whatever its `count`.
            description: The system's events, in any order. Each is an age, or an object with further details.
          start:
            type: [number, 'null']
            minimum: 0
            description: 'The system''s age when its observation began. Default: `0`.'
            x-default: 0
          end:
            type: [number, 'null']
            description: The system's age when its observation ended. By default, the age at its last event.
          group:
            type: [string, integer, 'null']
            description: The group that the system belongs to. Give it for every system, or for none.
    RecurrenceRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        systems:
          description: Each system's events, and the ages over which it was observed.
          $ref: '#/components/schemas/Fleet'
        times:
          type: array
          description: The ages at which to report the mean number of events. By default, they are up to 200 of the events'
            ages, and the last `end`.
          items:
            type: number
            minimum: 0
        process:
          type: string
          description: 'The model of repeated events that is fitted to all the systems together. Default: `"power_law"`.'
          enum: [power_law, log_linear, constant, kijima_1, kijima_2]
          x-default: power_law
        horizon:
          type: number
          description: The further time that each system will run, for a forecast.
          minimum: 1.0e-100
          maximum: 1.0e+100
        reference:
          description: The group with which the other is compared. By default, it is the first.
          type: [string, number]
        time_unit:
          type: string
          maxLength: 24
          description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      required: [systems]
      additionalProperties: false
    RecurrenceSample:
      type: object
      properties:
        systems:
          type: integer
        events:
          type: integer
        total_time:
          type: [number, 'null']
          description: The total time for which the systems were observed.
      required: [events, systems, total_time]
    MeanCumulative:
      type: object
      properties:
        time:
          type: [number, 'null']
        estimate:
          type: [number, 'null']
        standard_error:
          type: [number, 'null']
          description: The standard error of the estimate, in the parameter's own units.
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
      required: [estimate, lower, standard_error, time, upper]
    RecurrenceGroup:
      type: object
      properties:
        group:
          type: string
        systems:
          type: integer
        events:
          type: integer
        mcf:
          type: array
          items:
            $ref: '#/components/schemas/MeanCumulative'
        cost_mcf:
          type: array
          description: The mean cumulative cost of one system in this group, by age, where events have costs.
          items:
            $ref: '#/components/schemas/MeanCumulative'
      required: [events, group, mcf, systems]
    FittedProcess:
      type: object
      properties:
        time:
          type: [number, 'null']
        expected_events:
          description: The expected number of events of one system from age 0 to this age.
          $ref: '#/components/schemas/Estimate'
        rate:
          description: The rate of events per unit of time at this age. It is null at age 0.
          $ref: '#/components/schemas/Estimate'
      required: [expected_events, rate, time]
    RecurrenceTest:
      type: object
      properties:
        statistic:
          type: [number, 'null']
        degrees_of_freedom:
          type: [integer, 'null']
          description: The degrees of freedom of the test. It is null for a test whose statistic is normally distributed.
        p_value:
          type: [number, 'null']
      required: [degrees_of_freedom, p_value, statistic]
    SystemForecast:
      type: object
      properties:
        id:
          description: The system's `id`, as it was sent.
          type: [string, number, 'null']
        estimate:
          type: [number, 'null']
      required: [estimate, id]
    RecurrenceForecast:
      type: object
      properties:
        systems:
          type: array
          description: The expected number of events for each system, in the order in which the systems were sent.
          items:
            $ref: '#/components/schemas/SystemForecast'
        total:
          description: The expected number of events for the whole fleet. The bounds are on this expected number, and the
            real count varies more.
          $ref: '#/components/schemas/Estimate'
      required: [systems, total]
    RecurrenceTrend:
      type: object
      properties:
        laplace:
          description: The Laplace test of a trend. Its statistic is negative if events become less frequent with age.
          anyOf:
          - $ref: '#/components/schemas/RecurrenceTest'
          - type: 'null'
        mil_hdbk_189:
          description: The MIL-HDBK-189 test of a trend. It is the best test where the rate follows a power law.
          anyOf:
          - $ref: '#/components/schemas/RecurrenceTest'
          - type: 'null'
        direction:
          type: string
          description: 'The direction of the trend by `mil_hdbk_189`, at the 5% significance level: `improving`, `worsening`
            or `none`.'
      required: [direction, laplace, mil_hdbk_189]
    RecurrenceResult:
      type: object
      properties:
        sample:
          $ref: '#/components/schemas/RecurrenceSample'
        mcf:
          type: array
          description: 'The mean cumulative function: the mean number of events that a system has had by each age. It is null
            after the last `end`.'
          items:
            $ref: '#/components/schemas/MeanCumulative'
        cost_mcf:
          type: array
          description: The mean cumulative cost of one system, by age, where events have costs.
          items:
            $ref: '#/components/schemas/MeanCumulative'
        groups:
          type: array
          description: The figures for each group, in sorted order, where the systems have a `group`.
          items:
            $ref: '#/components/schemas/RecurrenceGroup'
        difference:
          type: array
          description: 'With two groups: the other group''s `mcf` minus that of the reference group.'
          items:
            $ref: '#/components/schemas/MeanCumulative'
        parameters:
          type: object
          description: The maximum-likelihood estimates of the parameters of the `process`.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        log_likelihood:
          type: [number, 'null']
        fitted:
          type: array
          description: 'For a Poisson process: the fitted number and rate of events at the ages in `mcf`.'
          items:
            $ref: '#/components/schemas/FittedProcess'
        goodness_of_fit:
          description: The test of whether a Poisson process fits the events, counted in bands of age. It is null with too
            few events.
          anyOf:
          - $ref: '#/components/schemas/RecurrenceTest'
          - type: 'null'
        forecast:
          description: The events that are expected if each system runs for a further `horizon`.
          $ref: '#/components/schemas/RecurrenceForecast'
        mtbf:
          description: 'For the `constant` process: the mean time between failures, with exact bounds.'
          $ref: '#/components/schemas/Estimate'
        trend:
          description: Two-sided tests of a constant rate.
          $ref: '#/components/schemas/RecurrenceTrend'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [log_likelihood, mcf, parameters, sample, settings, trend, warnings]
    GrowthInterval:
      type: object
      properties:
        start:
          type: number
          description: The test time at which the interval starts. It is 0 for the first interval, and then the end of the
            one before.
          minimum: 0
          maximum: 1.0e+100
        end:
          type: number
          minimum: 1.0e-100
          maximum: 1.0e+100
        count:
          type: integer
          description: The number of failures after `start`, up to and including `end`.
          minimum: 0
          maximum: 1000000000000
      required: [count, end, start]
      additionalProperties: false
    GrowthRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        failures:
          type: array
          description: The cumulative test time at each failure, in order.
          items:
            type: number
            minimum: 1.0e-100
            maximum: 1.0e+100
        intervals:
          type: array
          description: The number of failures in each interval of test time, in place of `failures`.
          minItems: 1
          items:
            $ref: '#/components/schemas/GrowthInterval'
        systems:
          description: 'In place of `failures`: several systems that follow one curve, as for /v1/recurrences.'
          $ref: '#/components/schemas/Fleet'
        end_time:
          type: number
          description: When the test stopped, if not at the last failure or the last interval's end.
          minimum: 1.0e-100
          maximum: 1.0e+100
        bounds:
          type: string
          description: The method for the confidence bounds. `crow` is accurate for small samples, and is the default where
            it applies. It applies to `failures`, and to `systems` that all run from 0 to the same `end`.
          enum: [crow, fisher]
        target_mtbf:
          type: number
          description: The instantaneous MTBF that you want. The result gives the test time that is needed to reach it.
          minimum: 1.0e-100
          maximum: 1.0e+100
        times:
          type: array
          description: Test times at which to report the fitted curve.
          items:
            type: number
            minimum: 1.0e-100
            maximum: 1.0e+100
        replications:
          type: integer
          description: 'The number of tests to simulate for the p-value of the Cramér-von Mises test of fit. Default: `5000`.'
          minimum: 99
          maximum: 9007199254740992
          x-default: 5000
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      additionalProperties: false
    Corrected:
      description: The unbiased estimate of β, and the figures that follow from it.
      type: object
      properties:
        beta:
          type: [number, 'null']
          description: The unbiased estimate of β.
        lambda:
          type: [number, 'null']
          description: The estimate of λ that follows from the unbiased β.
        instantaneous_mtbf:
          type: [number, 'null']
          description: The MTBF at the end of the test that follows from the unbiased β.
      required: [beta, instantaneous_mtbf, lambda]
    Verdict:
      description: The outcome of a test, with the name of the kind of test. A normal test has no degrees of freedom.
      type: object
      properties:
        test:
          type: string
        statistic:
          type: [number, 'null']
        p_value:
          type: [number, 'null']
        degrees_of_freedom:
          type: [integer, 'null']
      required: [degrees_of_freedom, p_value, statistic, test]
    Trend:
      type: object
      properties:
        test:
          type: string
        statistic:
          type: [number, 'null']
        p_value:
          type: [number, 'null']
        degrees_of_freedom:
          type: [integer, 'null']
        direction:
          type: string
          description: 'The direction of the trend in reliability at the 5% significance level: `improving`, `worsening` or
            `none`.'
        laplace:
          description: The Laplace test of a trend, which does not assume a power law. Its statistic is negative if failures
            become less frequent.
          $ref: '#/components/schemas/Verdict'
      required: [degrees_of_freedom, direction, laplace, p_value, statistic, test]
    Duane:
      description: Duane's line through the cumulative MTBF, on logarithmic axes.
      type: object
      properties:
        growth_rate:
          type: [number, 'null']
          description: The slope of the least-squares line, in which cumulative MTBF = coefficient × time^growth_rate.
        coefficient:
          type: [number, 'null']
        cumulative_mtbf:
          type: [number, 'null']
          description: The cumulative MTBF that the line gives at the end of the test.
        instantaneous_mtbf:
          type: [number, 'null']
        r_squared:
          type: [number, 'null']
      required: [coefficient, cumulative_mtbf, growth_rate, instantaneous_mtbf, r_squared]
    Observed:
      type: object
      properties:
        time:
          type: [number, 'null']
        failures:
          type: integer
          description: The number of failures up to this time.
        cumulative_mtbf:
          type: [number, 'null']
      required: [cumulative_mtbf, failures, time]
    Projection:
      type: object
      properties:
        time:
          type: [number, 'null']
        expected_failures:
          $ref: '#/components/schemas/Estimate'
        cumulative_mtbf:
          $ref: '#/components/schemas/Estimate'
        instantaneous_mtbf:
          $ref: '#/components/schemas/Estimate'
      required: [cumulative_mtbf, expected_failures, instantaneous_mtbf, time]
    Target:
      type: object
      properties:
        reached:
          type: boolean
          description: Whether the estimate of the instantaneous MTBF has already reached the target.
        total_time:
          description: The total test time at which the fitted curve reaches the target.
          $ref: '#/components/schemas/Estimate'
        additional_time:
          description: The test time that is still needed to reach the target.
          $ref: '#/components/schemas/Estimate'
      required: [additional_time, reached, total_time]
    GrowthResult:
      type: object
      properties:
        test_type:
          type: string
          description: 'How the test ended or was recorded: `failure_terminated`, `time_terminated` or `grouped`.'
        failures:
          type: integer
        end_time:
          type: [number, 'null']
        parameters:
          type: object
          description: The maximum-likelihood estimates of `beta` and `lambda` in the Crow-AMSAA model.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        growth_rate:
          description: The growth rate, 1 − β. It is above 0 if reliability is improving.
          $ref: '#/components/schemas/Estimate'
        instantaneous_mtbf:
          description: The MTBF that the design has reached at the end of the test.
          $ref: '#/components/schemas/Estimate'
        cumulative_mtbf:
          description: The MTBF averaged over the whole test.
          $ref: '#/components/schemas/Estimate'
        log_likelihood:
          type: [number, 'null']
        bias_corrected:
          description: The estimates after β is corrected for bias. It is null where `crow` bounds do not apply, or there
            are too few failures.
          anyOf:
          - $ref: '#/components/schemas/Corrected'
          - type: 'null'
        goodness_of_fit:
          description: The test of whether the model fits the failures. It is null where there is too little data.
          anyOf:
          - $ref: '#/components/schemas/Verdict'
          - type: 'null'
        trend:
          description: A two-sided test of a constant failure rate.
          $ref: '#/components/schemas/Trend'
        duane:
          description: Duane's least-squares line, as a cross-check. It is null with fewer than two distinct times.
          anyOf:
          - $ref: '#/components/schemas/Duane'
          - type: 'null'
        observed:
          type: array
          description: The observed cumulative MTBF over test time, for a Duane plot. There are at most 500 points.
          items:
            $ref: '#/components/schemas/Observed'
        projections:
          type: array
          description: The fitted failures and MTBFs at each test time in `times`, with Fisher bounds.
          items:
            $ref: '#/components/schemas/Projection'
        target:
          description: The test time that is needed to reach `target_mtbf`, if the request gave one.
          $ref: '#/components/schemas/Target'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [cumulative_mtbf, end_time, failures, growth_rate, instantaneous_mtbf, log_likelihood, observed, parameters,
        projections, settings, test_type, trend, warnings]
    AvailabilityRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        mtbf:
          type: number
          description: The mean working time between failures.
          minimum: 1.0e-100
          maximum: 1.0e+100
        model:
          description: A life distribution whose mean is the MTBF, in place of `mtbf`.
          $ref: '#/components/schemas/Model'
        mttr:
          type: number
          description: The mean time that the repair itself takes.
          minimum: 0
          maximum: 1.0e+100
        mean_down_time:
          type: number
          description: 'The mean time from a failure to working again: the repair, and every wait for it.'
          minimum: 0
          maximum: 1.0e+100
        system:
          description: A block diagram of parts that are repaired independently, in place of the figures for a single item.
          type: object
          properties:
            series:
              type: array
              minItems: 1
              items:
                type: object
                description: A block, or a single part.
              description: The members of a block that works while all of them work. Each member is a part or another block.
            parallel:
              type: array
              minItems: 1
              items:
                type: object
                description: A block, or a single part.
              description: The members of a block that works while at least one of them works.
            k_of_n:
              type: object
              description: A block that works while at least `k` of its members work.
              properties:
                k:
                  type: integer
                  minimum: 1
                of:
                  type: array
                  minItems: 1
                  items:
                    type: object
                    description: A block, or a single part.
              required: [k, of]
              additionalProperties: false
            network:
              type: object
              description: A block that works while working `parts` form a path of one-way edges from `source` to `sink`.
              properties:
                edges:
                  type: array
                  minItems: 1
                  items:
                    type: array
                    minItems: 2
                    maxItems: 2
                    items:
                      type: string
              required: [edges]
              additionalProperties: false
            part:
              type: string
              description: The name of an entry in `parts`. It is the same physical part wherever it is used.
            mtbf:
              description: The mean working time between failures.
              type: number
              minimum: 0
            model:
              description: A life distribution whose mean is the MTBF, in place of `mtbf`.
              type: object
            mttr:
              description: The mean time that the repair itself takes.
              type: number
              minimum: 0
            mean_down_time:
              description: 'The mean time from a failure to working again: the repair, and every wait for it.'
              type: number
              minimum: 0
            name:
              type: string
              maxLength: 200
              description: A label for the results.
            count:
              type: integer
              minimum: 1
              description: The number of separate copies of this part or block in the enclosing block.
          additionalProperties: false
        parts:
          description: Parts by name, for `part` and `network` to refer to. Each is one physical part.
          type: object
          additionalProperties:
            type: object
            properties:
              mtbf:
                description: The mean working time between failures.
                type: number
                minimum: 0
              model:
                description: A life distribution whose mean is the MTBF, in place of `mtbf`.
                type: object
              mttr:
                description: The mean time that the repair itself takes.
                type: number
                minimum: 0
              mean_down_time:
                description: 'The mean time from a failure to working again: the repair, and every wait for it.'
                type: number
                minimum: 0
            additionalProperties: false
      additionalProperties: false
    Basis:
      type: object
      properties:
        unavailability:
          type: [number, 'null']
          description: 1 − availability, computed without loss of precision.
        down_hours_per_year:
          type: [number, 'null']
          description: The hours of down time in a year of 8,760 hours, whatever the request's unit of time.
        mtbf:
          type: [number, 'null']
          description: The mean working time between the whole system's failures.
        mean_outage:
          type: [number, 'null']
          description: The mean length of an outage of the whole system.
      required: [down_hours_per_year, mean_outage, mtbf, unavailability]
    MemberAvailability:
      type: object
      properties:
        pointer:
          type: string
          description: A JSON Pointer to the place of this part or block in the request.
        name:
          type: [string, 'null']
        kind:
          type: string
          description: 'What this entry describes: `part`, or `block` for a standby block or a block that has a name.'
        copies:
          type: [number, 'null']
          description: The number of copies in the whole system. The other figures are for one copy.
        availability:
          type: [number, 'null']
        birnbaum:
          type: [number, 'null']
          description: 'The Birnbaum importance: how much the system''s availability rises for each unit rise in that of this
            part or block.'
        criticality:
          type: [number, 'null']
          description: The share of the system's down time during which repairing this part or block would restore the system.
      required: [availability, birnbaum, copies, kind, name, pointer]
    AvailabilityResult:
      type: object
      properties:
        inherent:
          type: [number, 'null']
          description: The inherent availability, which counts only repair time as down time.
        operational:
          type: [number, 'null']
          description: The operational availability, which counts all down time. It is null without `mean_down_time`.
        details:
          type: object
          description: The figures on down time for `inherent` availability, and for `operational` availability where there
            is one.
          additionalProperties:
            $ref: '#/components/schemas/Basis'
        bounds:
          type: object
          description: Confidence bounds on `inherent` and `operational`, where a model has a covariance.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        importance:
          type: array
          description: 'For a `system`: the importance of each part and named block. It uses operational availability where
            there is one.'
          items:
            $ref: '#/components/schemas/MemberAvailability'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [details, inherent, operational, settings, warnings]
    Spares:
      type: object
      additionalProperties:
        type: object
        properties:
          stock:
            type: integer
            minimum: 0
          lead_time:
            type: number
            minimum: 0
        required: [stock, lead_time]
        additionalProperties: false
    PlantRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        system:
          description: The plant's block diagram, as nested blocks of parts. Every part starts new.
          type: object
          properties:
            series:
              type: array
              minItems: 1
              items:
                type: object
                description: A block, or a single part.
              description: The members of a block that works while all of them work. Each member is a part or another block.
            parallel:
              type: array
              minItems: 1
              items:
                type: object
                description: A block, or a single part.
              description: The members of a block that works while at least one of them works.
            k_of_n:
              type: object
              description: A block that works while at least `k` of its members work.
              properties:
                k:
                  type: integer
                  minimum: 1
                of:
                  type: array
                  minItems: 1
                  items:
                    type: object
                    description: A block, or a single part.
              required: [k, of]
              additionalProperties: false
            standby:
              type: object
              description: A standby block, which works while its running member works. Members run one at a time, in order,
                and do not age while they wait.
              properties:
                of:
                  type: array
                  minItems: 1
                  items:
                    type: object
                    description: A block, or a single part.
                switch_reliability:
                  type: number
                  minimum: 0
                  maximum: 1
                  description: 'Default: `1`.'
                  x-default: 1
              required: [of]
              additionalProperties: false
            network:
              type: object
              description: A block that works while working `parts` form a path of one-way edges from `source` to `sink`.
              properties:
                edges:
                  type: array
                  minItems: 1
                  items:
                    type: array
                    minItems: 2
                    maxItems: 2
                    items:
                      type: string
              required: [edges]
              additionalProperties: false
            part:
              type: string
              description: The name of an entry in `parts`. It is the same physical part wherever it is used.
            model:
              type: object
              description: The part's life distribution, as a fit returns it.
            repair:
              anyOf:
              - type: number
                minimum: 0
              - type: object
              description: The time that a repair takes, as a model or a fixed number. It leaves the part as good as new.
            preventive:
              type: object
              description: The part's preventive replacement. It is renewed at the age `interval`, and is down for `duration`.
                This needs no crew or spare.
              properties:
                interval:
                  type: number
                  exclusiveMinimum: 0
                duration:
                  type: number
                  minimum: 0
                cost:
                  type: number
                  minimum: 0
              required: [interval]
              additionalProperties: false
            spare:
              type: string
              description: The name of the pool in `spares` from which each repair takes a spare.
            repair_cost:
              type: number
              minimum: 0
              description: The cost that is charged each time that the part fails.
            capacity:
              type: number
              minimum: 0
              description: The part's output while it works. A part with no capacity does not limit the output.
            name:
              type: string
              maxLength: 200
              description: A label for the results.
            count:
              type: integer
              minimum: 1
              description: The number of separate copies of this part or block in the enclosing block.
          additionalProperties: false
        parts:
          description: Parts by name, for `part` and `network` to refer to. Each is one physical part.
          type: object
          additionalProperties:
            type: object
            properties:
              model:
                type: object
                description: The part's life distribution, as a fit returns it.
              repair:
                anyOf:
                - type: number
                  minimum: 0
                - type: object
                description: The time that a repair takes, as a model or a fixed number. It leaves the part as good as new.
              preventive:
                type: object
                description: The part's preventive replacement. It is renewed at the age `interval`, and is down for `duration`.
                  This needs no crew or spare.
                properties:
                  interval:
                    type: number
                    exclusiveMinimum: 0
                  duration:
                    type: number
                    minimum: 0
                  cost:
                    type: number
                    minimum: 0
                required: [interval]
                additionalProperties: false
              spare:
                type: string
                description: The name of the pool in `spares` from which each repair takes a spare.
              repair_cost:
                type: number
                minimum: 0
                description: The cost that is charged each time that the part fails.
              capacity:
                type: number
                minimum: 0
                description: The part's output while it works. A part with no capacity does not limit the output.
            additionalProperties: false
        horizon:
          type: number
          description: The length of time to simulate, in the models' unit of time.
          minimum: 1.0e-100
          maximum: 1.0e+100
        crews:
          type: integer
          description: The number of repairs that can go on at once. By default, there is no limit.
          minimum: 1
          maximum: 9007199254740992
        spares:
          description: The pools of spares, by name. Each failure orders a new spare at once, and it arrives after `lead_time`.
          $ref: '#/components/schemas/Spares'
        ages_while_down:
          type: boolean
          description: 'If false, no part ages or fails while the system is down. Default: `true`.'
          x-default: true
        demand:
          type: number
          description: The output that is wanted, in the unit of `capacity`.
          minimum: 1.0e-100
          maximum: 1.0e+100
        downtime_cost:
          type: number
          description: 'The cost of each unit of time that the system is down. Default: `0.0`.'
          minimum: 0
          maximum: 1.0e+100
          x-default: 0.0
        times:
          type: array
          description: Times up to the `horizon` at which to report availability.
          items:
            type: number
            minimum: 0
        probabilities:
          type: array
          description: 'The probabilities at which to report the quantiles of down time and cost. Default: `[0.1, 0.5, 0.9]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5, 0.9]
        replications:
          type: integer
          description: 'How many histories of the plant to simulate. Default: `1000`.'
          minimum: 1
          maximum: 9007199254740992
          x-default: 1000
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      required: [horizon, system]
      additionalProperties: false
    PlantMean:
      type: object
      properties:
        estimate:
          type: [number, 'null']
        lower:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        upper:
          type: [number, 'null']
          description: A bound on the estimate. It is null if this side was not asked for, or has no finite bound.
        standard_error:
          type: [number, 'null']
          description: The standard error of the mean, which more replications would reduce. It is null for a single replication.
      required: [estimate, lower, standard_error, upper]
    PlantQuantile:
      type: object
      properties:
        probability:
          type: [number, 'null']
          description: The share of replications that have this value or less.
        value:
          type: [number, 'null']
      required: [probability, value]
    DownTimeCauses:
      type: object
      properties:
        repair:
          type: [number, 'null']
        waiting_for_spare:
          type: [number, 'null']
        waiting_for_crew:
          type: [number, 'null']
        planned_stop:
          type: [number, 'null']
        other_parts:
          type: [number, 'null']
          description: The down time after the part that began the outage was working again, while other parts kept the system
            down.
      required: [other_parts, planned_stop, repair, waiting_for_crew, waiting_for_spare]
    PlantCosts:
      type: object
      properties:
        repairs:
          type: [number, 'null']
        preventive:
          type: [number, 'null']
        down_time:
          type: [number, 'null']
      required: [down_time, preventive, repairs]
    SimulatedPart:
      type: object
      properties:
        name:
          type: [string, 'null']
        pointer:
          type: string
          description: A JSON Pointer to the place of this part or block in the request.
        copies:
          type: integer
          description: The number of copies of this part. The other figures are for all the copies together.
        failures:
          type: [number, 'null']
        down_time:
          type: [number, 'null']
          description: The part's own down time, including waits and planned stops.
        system_failures:
          type: [number, 'null']
          description: The mean number of system failures that this part caused.
        system_down_time:
          type: [number, 'null']
          description: The system's mean down time in the outages that began with this part.
        planned_stops:
          type: [number, 'null']
        spare_wait_time:
          type: [number, 'null']
        crew_wait_time:
          type: [number, 'null']
        cost:
          type: [number, 'null']
          description: The mean cost of this part's repairs and preventive work.
      required: [copies, cost, crew_wait_time, down_time, failures, name, planned_stops, pointer, spare_wait_time, system_down_time,
        system_failures]
    PoolUse:
      type: object
      properties:
        waits:
          type: [number, 'null']
          description: The mean number of failures whose repair had to wait for this resource, which is a spare or a crew.
        wait_time:
          type: [number, 'null']
          description: The total time that parts spent waiting for this resource, averaged over the replications.
        mean_wait:
          type: [number, 'null']
          description: The mean wait of a repair that had to wait. It is null if none did.
        system_down_time:
          type: [number, 'null']
          description: The system's down time while the part that stopped it was waiting for this resource.
        name:
          type: string
        stock:
          type: integer
        lead_time:
          type: [number, 'null']
        used:
          type: [number, 'null']
          description: The mean number of spares that repairs asked for. A new spare was ordered for each.
        fill_rate:
          type: [number, 'null']
          description: The share of the requests for a spare that found one in stock. It is null if there were no requests.
      required: [fill_rate, lead_time, mean_wait, name, stock, system_down_time, used, wait_time, waits]
    CrewLoad:
      type: object
      properties:
        waits:
          type: [number, 'null']
          description: The mean number of failures whose repair had to wait for this resource, which is a spare or a crew.
        wait_time:
          type: [number, 'null']
          description: The total time that parts spent waiting for this resource, averaged over the replications.
        mean_wait:
          type: [number, 'null']
          description: The mean wait of a repair that had to wait. It is null if none did.
        system_down_time:
          type: [number, 'null']
          description: The system's down time while the part that stopped it was waiting for this resource.
        count:
          type: [integer, 'null']
          description: The number of repair crews. It is null where there is no limit.
        busy_time:
          type: [number, 'null']
          description: The time that all the crews together spent on repairs.
        utilisation:
          type: [number, 'null']
          description: The share of the time for which a crew was busy.
      required: [busy_time, count, mean_wait, system_down_time, utilisation, wait_time, waits]
    PlantPoint:
      type: object
      properties:
        time:
          type: [number, 'null']
        availability:
          type: [number, 'null']
          description: The share of replications whose system is up at this time.
        bounds:
          type: object
          description: Exact binomial bounds on `availability`.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
      required: [availability, bounds, time]
    PlantPeriod:
      type: object
      properties:
        start:
          type: [number, 'null']
        end:
          type: [number, 'null']
        availability:
          type: [number, 'null']
          description: The mean availability over this period.
      required: [availability, end, start]
    PlantPercentile:
      type: object
      properties:
        probability:
          type: [number, 'null']
        down_time:
          type: [number, 'null']
        cost:
          type: [number, 'null']
      required: [cost, down_time, probability]
    PlantResult:
      type: object
      properties:
        availability:
          description: The share of the horizon for which the system is up.
          $ref: '#/components/schemas/PlantMean'
        system_failures:
          description: The mean number of times that a failure stopped the system. Planned stops are not counted.
          $ref: '#/components/schemas/PlantMean'
        down_time:
          description: The system's down time, including planned stops.
          $ref: '#/components/schemas/PlantMean'
        cost:
          description: The cost of repairs, preventive work and down time.
          $ref: '#/components/schemas/PlantMean'
        production:
          description: 'With `demand`: the share of the demand that is met.'
          $ref: '#/components/schemas/PlantMean'
        down_time_quantiles:
          type: array
          items:
            $ref: '#/components/schemas/PlantQuantile'
        cost_quantiles:
          type: array
          items:
            $ref: '#/components/schemas/PlantQuantile'
        down_time_causes:
          description: The system's down time, divided up by the state of the part that began each outage.
          $ref: '#/components/schemas/DownTimeCauses'
        costs:
          description: The mean cost, divided into repairs, preventive work and down time.
          $ref: '#/components/schemas/PlantCosts'
        parts:
          type: array
          description: The figures for each part, in the order in which the parts first appear in `system`.
          items:
            $ref: '#/components/schemas/SimulatedPart'
        spares:
          type: array
          items:
            $ref: '#/components/schemas/PoolUse'
        crews:
          $ref: '#/components/schemas/CrewLoad'
        points:
          type: array
          description: The availability at each time in `times`.
          items:
            $ref: '#/components/schemas/PlantPoint'
        periods:
          type: array
          description: Availability over time, in equal periods.
          items:
            $ref: '#/components/schemas/PlantPeriod'
        percentiles:
          type: array
          description: Percentiles of the down time and the cost over the replications, at a fixed set of probabilities.
          items:
            $ref: '#/components/schemas/PlantPercentile'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [availability, cost, cost_quantiles, costs, crews, down_time, down_time_causes, down_time_quantiles, parts,
        percentiles, periods, points, settings, spares, system_failures, warnings]
    MaintenanceRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        model:
          description: The life distribution of a new part. For `inspection`, it is the distribution of the delay from a defect's
            first sign to the failure.
          $ref: '#/components/schemas/Model'
        preventive_cost:
          type: number
          description: The cost of a planned replacement, or of repairing a defect that an inspection finds. Every policy
            but `failure_finding` needs it.
          minimum: 1.0e-100
          maximum: 1.0e+100
        failure_cost:
          type: number
          description: The whole cost of a failure, its repair included. Every policy but `failure_finding` needs it.
          minimum: 1.0e-100
          maximum: 1.0e+100
        policy:
          type: string
          description: '`age`: replace at that age, or at failure. `block`: replace at set times, and at each failure. `minimal_repair`:
            replace at set times, and between them repair without renewing. `failure_finding`: test for a hidden failure.
            `inspection`: look for defects before they fail. Default: `"age"`.'
          enum: [age, block, minimal_repair, failure_finding, inspection]
          x-default: age
        target_unavailability:
          type: number
          description: 'For `failure_finding`: the greatest acceptable share of the time, on average, for which the part is
            failed unnoticed.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        defect_rate:
          type: number
          description: 'For `inspection`: the number of defects that arise per unit of time.'
          minimum: 1.0e-100
          maximum: 1.0e+100
        inspection_cost:
          type: number
          description: 'For `inspection`: the cost of one inspection.'
          minimum: 1.0e-100
          maximum: 1.0e+100
        times:
          type: array
          description: Other intervals at which to report the cost rate, or the unavailability.
          items:
            type: number
            minimum: 1.0e-100
            maximum: 1.0e+100
      required: [model]
      additionalProperties: false
    CostPoint:
      type: object
      properties:
        time:
          type: [number, 'null']
        cost_rate:
          type: [number, 'null']
          description: The long-run cost per unit of time with this interval. It is given for every policy except `failure_finding`.
        unavailability:
          type: [number, 'null']
          description: 'For `failure_finding`: the mean share of the time for which the part is failed, with this interval.'
        bounds:
          type: object
          description: Confidence bounds on the cost rate or the unavailability, where the model has a covariance.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
      required: [time]
    MaintenanceResult:
      type: object
      properties:
        interval:
          type: [number, 'null']
          description: The interval with the lowest cost. It is null if running to failure is no dearer. For `failure_finding`,
            it is the longest interval that meets the target, or null if no test is needed.
        cost_rate:
          type: [number, 'null']
          description: The long-run cost per unit of time with the chosen `interval`. The costs are null for `failure_finding`.
        run_to_failure_cost_rate:
          type: [number, 'null']
          description: The long-run cost per unit of time with no planned work. It is null if that cost is infinite.
        saving:
          type: [number, 'null']
          description: The share of `run_to_failure_cost_rate` that the chosen interval saves. It is null if that rate is
            infinite.
        failure_probability:
          type: [number, 'null']
          description: The chance that a new part, or a new defect, fails within the interval.
        unavailability:
          type: [number, 'null']
          description: 'For `failure_finding`: the mean share of time spent failed.'
        missed_share:
          type: [number, 'null']
          description: 'For `inspection`: the share of defects that fail before they are found.'
        bounds:
          type: object
          description: Confidence bounds on the interval, the cost rates and the saving, where the model has a covariance.
            For `failure_finding`, they are on the interval and the unavailability.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        points:
          type: array
          description: The cost rate, or the unavailability, for each interval in `times`.
          items:
            $ref: '#/components/schemas/CostPoint'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [cost_rate, failure_probability, interval, points, run_to_failure_cost_rate, saving, settings, warnings]
    WorkOrders:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [asset, date]
        properties:
          asset:
            type: [string, integer]
            description: The machine that the work was done on.
          date:
            type: string
            format: date
            description: The day of the failure, or of the planned work.
          type:
            type: [string, integer, 'null']
            description: The kind of work, such as `corrective`, `overhaul` or `inspection`.
          component:
            type: [string, integer, 'null']
            description: The part of the asset that failed or was renewed.
          cost:
            type: [number, 'null']
            description: The cost of the work. A negative one is a credit.
          downtime:
            type: [number, 'null']
            description: The hours for which the asset was down.
    Assets:
      type: array
      items:
        type: object
        additionalProperties: false
        required: [asset]
        properties:
          asset:
            type: [string, integer]
            description: As the work orders name it.
          installed:
            type: [string, 'null']
            format: date
            description: The day that it entered service, with all its components new.
          removed:
            type: [string, 'null']
            format: date
            description: The day that it left service.
    WorkOrderRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        work_orders:
          description: The maintenance log.
          $ref: '#/components/schemas/WorkOrders'
        assets:
          description: The register. It brings in the assets that have no work order.
          $ref: '#/components/schemas/Assets'
        start:
          type: string
          maxLength: 200
          description: The first day that the log covers. By default, that of its first work order.
          format: date
        as_of:
          type: string
          maxLength: 200
          description: The last day that the log covers. By default, that of its last work order.
          format: date
        failure_types:
          type: array
          description: Values of `type` that mean a failure, whose repair renews the component, beyond the usual. `(blank)`
            stands for a row with none.
          items:
            type: string
            maxLength: 200
        renewal_types:
          type: array
          description: Values of `type` that mean a renewal of a component that has not failed, beyond the usual. `(blank)`
            stands for a row with none.
          items:
            type: string
            maxLength: 200
        other_types:
          type: array
          description: Values of `type` that mean work that renews nothing, beyond the usual. `(blank)` stands for a row with
            none.
          items:
            type: string
            maxLength: 200
        distribution:
          type: string
          description: 'The family of the components'' lives. Default: `"weibull"`.'
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
          x-default: weibull
        bounds:
          type: string
          description: 'The method for the confidence bounds of the components'' fits. Default: `"fisher"`.'
          enum: [fisher, likelihood_ratio]
          x-default: fisher
        false_alarm_probability:
          type: number
          description: 'The chance of marking any asset as a bad actor when all the assets are alike. Default: `0.05`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.05
      required: [work_orders]
      additionalProperties: false
    FleetTotals:
      type: object
      properties:
        assets:
          type: integer
          description: The number of assets that were observed.
        failures:
          type: integer
          description: The number of failures of all assets.
        days:
          type: integer
          description: The days observed, summed over all assets.
        mtbf:
          description: The mean days between failures, which is `days` ÷ `failures`. With no failure it has only a lower bound.
          $ref: '#/components/schemas/Estimate'
        mttr:
          type: [number, 'null']
          description: The mean downtime, in hours, of the failures that state one.
        cost:
          type: [number, 'null']
          description: The total cost of the failures.
        downtime:
          type: [number, 'null']
          description: The hours lost to failures.
        dispersion:
          type: [number, 'null']
          description: A factor that is above 1 if failures come in runs. It widens the bounds on `mtbf`.
      required: [assets, cost, days, dispersion, downtime, failures, mtbf, mttr]
    AssetFailures:
      type: object
      properties:
        asset:
          type: string
        failures:
          type: integer
        expected:
          type: [number, 'null']
          description: The failures that this asset would have had at the fleet's rate.
        days:
          type: integer
          description: The days for which this asset was observed.
        cost:
          type: [number, 'null']
          description: The cost of its failures. It is null if none of them states one.
        downtime:
          type: [number, 'null']
          description: The hours lost to its failures; null if none of them states any.
        p_value:
          type: [number, 'null']
          description: The chance of so many failures if this one asset were like the rest.
        bad_actor:
          type: boolean
          description: Whether `p_value` is at most `false_alarm_probability` ÷ the number of assets.
      required: [asset, bad_actor, cost, days, downtime, expected, failures, p_value]
    ComponentLife:
      type: object
      properties:
        component:
          type: string
        failures:
          type: integer
          description: The lives of known age that ended in a failure.
        suspensions:
          type: integer
          description: The lives that were cut short by a renewal or by the end of observation.
        pattern:
          type: [string, 'null']
          description: Whether a Weibull shape lies above or below 1 by more than chance explains, whatever the `distribution`.
          enum: [wear_out, early_failures, unclear, null]
        parameters:
          type: [object, 'null']
          description: The fitted parameters. They and the other members of the fit are null if no fit can be made.
          additionalProperties:
            $ref: '#/components/schemas/Parameter'
        model:
          description: Every route that takes a `model` takes this unchanged. Its ages are in days.
          anyOf:
          - $ref: '#/components/schemas/Model'
          - type: 'null'
        mean_life:
          description: The mean life in days.
          anyOf:
          - $ref: '#/components/schemas/Estimate'
          - type: 'null'
        quantiles:
          type: [array, 'null']
          description: The age in days by which each of `probabilities` of these components have failed.
          items:
            $ref: '#/components/schemas/Quantile'
        reliability:
          type: [array, 'null']
          description: The share of these components that survive to each of `times`.
          items:
            $ref: '#/components/schemas/Reliability'
        oldest_age:
          type: [number, 'null']
          description: The longest of its lives. Past that age, the model is an extrapolation.
        failure_cost:
          type: [number, 'null']
          description: The mean cost of its failures, as the work orders state it.
        renewal_cost:
          type: [number, 'null']
          description: The mean cost of its planned renewals.
      required: [component, failure_cost, failures, mean_life, model, oldest_age, parameters, pattern, quantiles, reliability,
        renewal_cost, suspensions]
    WorkTypeCount:
      type: object
      properties:
        type:
          type: string
          description: A type of work, as the log names it.
        meaning:
          type: string
          enum: [failure, renewal, other]
        work_orders:
          type: integer
          description: The number of work orders of this type.
      required: [meaning, type, work_orders]
    LogReconciliation:
      type: object
      properties:
        work_orders:
          description: The rows of the log. Inspections, and rows that share an event, count as used.
          $ref: '#/components/schemas/Account'
        assets:
          description: The rows of the asset register, if there is one.
          $ref: '#/components/schemas/Account'
      required: [work_orders]
    WorkOrderResult:
      type: object
      properties:
        total:
          description: The figures of all assets together.
          $ref: '#/components/schemas/FleetTotals'
        assets:
          type: array
          description: The failures of each asset, sorted by `failures` − `expected` with the largest first.
          items:
            $ref: '#/components/schemas/AssetFailures'
        components:
          type: array
          description: The life of each component, in order of name.
          items:
            $ref: '#/components/schemas/ComponentLife'
        types:
          type: array
          description: 'How each type of work was read: as a failure, a renewal or other work.'
          items:
            $ref: '#/components/schemas/WorkTypeCount'
        reconciliation:
          description: How many rows of each table were used, and why any were left out.
          $ref: '#/components/schemas/LogReconciliation'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [assets, components, reconciliation, settings, total, types, warnings]
    PlanTable:
      type: object
      properties:
        units:
          type: array
          description: The numbers of units to compare.
          minItems: 1
          items:
            type: integer
            minimum: 1
            maximum: 1000000000000
        failures:
          type: array
          description: The numbers of failures at which to stop. Each is combined with every number in `units`.
          minItems: 1
          items:
            type: integer
            minimum: 1
            maximum: 1000000000000
      required: [failures, units]
      additionalProperties: false
    DurationRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        model:
          description: A life distribution, as a fit returns it.
          $ref: '#/components/schemas/Model'
        units:
          type: integer
          description: The number of units on test. Leave it out to find the fewest that meet a deadline, or the cheapest
            number.
          minimum: 1
          maximum: 1000000000000
        failures:
          type: integer
          description: The number of failures at which the test ends.
          minimum: 1
          maximum: 1000000000000
        method:
          type: string
          description: 'How `duration` and `mean_duration` are found. Default: `"exact"`.'
          enum: [exact, monte_carlo]
          x-default: exact
        replications:
          type: integer
          description: The number of tests to simulate, for `monte_carlo` and for a model with a covariance. The default is
            10,000.
          minimum: 1
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        deadline:
          type: number
          description: A time by which the test should end.
          minimum: 1.0e-100
          maximum: 1.0e+100
        probability:
          type: number
          description: The required probability that the test ends by `deadline`. It is used to find the number of units.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        cost_per_unit:
          type: number
          description: The cost of putting one unit on test.
          minimum: 1.0e-100
          maximum: 1.0e+100
        cost_per_time:
          type: number
          description: The cost of running the whole test for one unit of time.
          minimum: 1.0e-100
          maximum: 1.0e+100
        max_units:
          type: integer
          description: The most units that a search may choose.
          minimum: 1
          maximum: 1000000000000
        table:
          description: Further plans to compare. Their durations are always computed exactly, and not by simulation.
          $ref: '#/components/schemas/PlanTable'
      required: [model]
      additionalProperties: false
    Predictive:
      type: object
      properties:
        duration:
          $ref: '#/components/schemas/Estimate'
        probability_by_deadline:
          type: [number, 'null']
          description: The probability that the test ends by `deadline`, where one was sent.
        units:
          type: [integer, 'null']
          description: The fewest units that meet the deadline with the requested `probability`. It is null if no number does,
            or if no probability was sent.
      required: [duration]
    Plan:
      type: object
      properties:
        units:
          type: integer
          description: The number of units on test, as it was sent or computed.
        failures:
          type: integer
        duration:
          description: The median duration of the test, with the range within which the test should end if the model is right.
          $ref: '#/components/schemas/Estimate'
        mean_duration:
          type: [number, 'null']
        probability_by_deadline:
          type: [number, 'null']
          description: The chance of ending by `deadline`, where one was sent.
        expected_cost:
          type: [number, 'null']
          description: The cost of the units plus the cost of running the test for its mean duration, where costs were sent.
    DurationResult:
      type: object
      properties:
        units:
          type: integer
          description: The number of units on test, as it was sent or computed.
        failures:
          type: integer
        duration:
          description: The median duration of the test, with the range within which the test should end if the model is right.
          $ref: '#/components/schemas/Estimate'
        mean_duration:
          type: [number, 'null']
        probability_by_deadline:
          type: [number, 'null']
          description: The chance of ending by `deadline`, where one was sent.
        expected_cost:
          type: [number, 'null']
          description: The cost of the units plus the cost of running the test for its mean duration, where costs were sent.
        predictive:
          description: The same answers with the parameters' uncertainty included, for a model with a covariance.
          $ref: '#/components/schemas/Predictive'
        table:
          type: array
          description: The plans that the request's `table` asked for, except those with more failures than units.
          items:
            $ref: '#/components/schemas/Plan'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [settings, warnings]
    SampleSizeRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        model:
          description: The life distribution that you expect, from a guess or an earlier fit.
          $ref: '#/components/schemas/Model'
        probability:
          type: number
          description: The fraction failed whose age the test is to estimate. 0.1 is the B10 life.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        precision:
          type: number
          description: The precision that you want, as the ratio of the B-life's upper bound to its estimate, such as 1.5.
          exclusiveMinimum: 1
          maximum: 1.0e+100
        confidence:
          type: number
          description: 'The confidence level of the two-sided bounds that `precision` describes. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        test_time:
          type: number
          description: The time at which the test stops.
          minimum: 1.0e-100
          maximum: 1.0e+100
        failure_fraction:
          type: number
          description: The fraction failed at which the test stops, in place of `test_time`.
          exclusiveMinimum: 0
          maximum: 1
      required: [model, precision, probability]
      additionalProperties: false
    SampleSizeResult:
      type: object
      properties:
        units:
          type: integer
          description: The fewest units that give the requested precision.
        variance_factor:
          type: [number, 'null']
          description: The variance of ln(quantile) multiplied by the number of units.
        achieved_precision:
          type: [number, 'null']
          description: The ratio of the B-life's upper bound to its estimate that is expected with `units` on test.
        expected_failures:
          type: [number, 'null']
          description: The expected number of failures with `units` on test.
        quantile:
          type: [number, 'null']
          description: The B-life that the test is to estimate, according to the model.
        test_time:
          type: [number, 'null']
          description: The time at which the test stops, as it was sent or as `failure_fraction` implies. It is null if all
            units run to failure.
        bounds:
          type: object
          description: Confidence bounds on `units`, `variance_factor` and `expected_failures`, where the model has a covariance.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [achieved_precision, expected_failures, quantile, settings, test_time, units, variance_factor, warnings]
    PlanningParameters:
      type: object
      properties:
        intercept:
          type: number
          description: ln(life) where the relation's function of stress is 0.
          minimum: -1.0e+100
          maximum: 1.0e+100
        slope:
          type: number
          description: The change in ln(life) with that function. For `arrhenius` it is 11,605 × the activation energy in
            eV. For the other relations it is negative.
          minimum: -1.0e+100
          maximum: 1.0e+100
        shape:
          type: number
          description: 'For `weibull`: the shape of the distribution.'
          minimum: 0.001
          maximum: 1000.0
        sigma:
          type: number
          description: 'For `lognormal`: the standard deviation of ln(life).'
          minimum: 0.001
          maximum: 1000.0
      required: [intercept, slope]
      additionalProperties: false
    GivenLevel:
      type: object
      properties:
        stress:
          type: number
          description: The level's stress, which is not below `use_stress`.
          minimum: -1.0e+100
          maximum: 1.0e+100
        share:
          type: number
          description: The share of the units to test at this level.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
      required: [share, stress]
      additionalProperties: false
    AcceleratedPlanRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        distribution:
          type: string
          description: 'The assumed life distribution. It has the same shape at every stress. Default: `"weibull"`.'
          enum: [weibull, lognormal, exponential]
          x-default: weibull
        relation:
          type: string
          description: The life-stress relation. It makes ln(life) a straight line in 1/stress (in kelvin), in ln(stress),
            or in stress.
          enum: [arrhenius, inverse_power, exponential]
        stress_unit:
          type: string
          description: 'The temperature unit of every stress, for `arrhenius`. Default: `"kelvin"`.'
          enum: [kelvin, celsius, fahrenheit]
          x-default: kelvin
        use_stress:
          type: number
          description: The stress in use, at which life is to be estimated.
          minimum: -1.0e+100
          maximum: 1.0e+100
        max_stress:
          type: number
          description: The highest stress that brings on no new failure mode. A `given` plan can do without it.
          minimum: -1.0e+100
          maximum: 1.0e+100
        parameters:
          description: 'The planning values: guesses at the parameters that an accelerated fit will give.'
          $ref: '#/components/schemas/PlanningParameters'
        units:
          type: integer
          description: The number of units on test, at all levels together.
          minimum: 2
          maximum: 1000000000000
        test_time:
          type: number
          description: The time at which the test stops. A `given` plan may leave it out, and then runs until all units fail.
          minimum: 1.0e-100
          maximum: 1.0e+100
        time_unit:
          type: string
          maxLength: 24
          description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
        probability:
          type: number
          description: 'The fraction failed at the use stress whose age the test is to estimate. 0.1 is the B10 life. Default:
            `0.1`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.1
        confidence:
          type: number
          description: 'The level of the two-sided bounds that `precision` describes. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        plan:
          type: string
          description: '`compromise` has three levels, so that the relation can be checked. `optimum` has two, and is the
            most precise. `given` judges your own `levels`. Default: `"compromise"`.'
          enum: [compromise, optimum, given]
          x-default: compromise
        levels:
          type: array
          description: 'For a `given` plan: its stresses, with shares that add up to 1.'
          minItems: 2
          items:
            $ref: '#/components/schemas/GivenLevel'
        replications:
          type: integer
          description: The number of tests to simulate and fit, to check the precision that the plan really gives.
          minimum: 2
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      required: [parameters, relation, units, use_stress]
      additionalProperties: false
    PlannedLevel:
      type: object
      properties:
        stress:
          type: [number, 'null']
        share:
          type: [number, 'null']
          description: The share of all the units that this level gets, before rounding.
        units:
          type: integer
          description: The number of units to test at this level. The levels' numbers are rounded so that they add up to the
            request's `units`.
        failure_probability:
          type: [number, 'null']
          description: The chance that one unit fails before the test stops.
        expected_failures:
          type: [number, 'null']
          description: The expected number of failures among this level's `units`.
        no_failure_probability:
          type: [number, 'null']
          description: The chance that none of the level's `units` fails.
      required: [expected_failures, failure_probability, no_failure_probability, share, stress, units]
    LowestStressPoint:
      type: object
      properties:
        stress:
          type: [number, 'null']
          description: The stress of the lowest level.
        share:
          type: [number, 'null']
          description: The best share of the units for the lowest level. In a `given` plan, it is the share that was sent.
        precision:
          type: [number, 'null']
      required: [precision, share, stress]
    SimulatedPrecision:
      type: object
      properties:
        replications:
          type: integer
        unfitted_share:
          type: [number, 'null']
          description: The share of the simulated tests that could not be fitted, as when only the highest level has failures.
        standard_error:
          type: [number, 'null']
          description: The standard deviation of ln(estimated quantile) over the fitted tests; null with under two.
        precision:
          type: [number, 'null']
          description: The simulated ratio of the quantile's upper bound to its estimate, exp(z × `standard_error`).
        bias:
          type: [number, 'null']
          description: The mean error of ln(estimated quantile). Above 0, life is overestimated.
        coverage:
          type: [number, 'null']
          description: The share of the fitted tests whose Fisher bounds hold the true quantile.
      required: [bias, coverage, precision, replications, standard_error, unfitted_share]
    AcceleratedPlanResult:
      type: object
      properties:
        levels:
          type: array
          description: The stress levels of the plan, lowest first.
          items:
            $ref: '#/components/schemas/PlannedLevel'
        standard_error:
          type: [number, 'null']
          description: The standard error of ln(quantile). It comes from the expected information, with the shares before
            rounding.
        precision:
          type: [number, 'null']
          description: The expected ratio of the quantile's upper bound to its estimate, exp(z × `standard_error`).
        quantile:
          type: [number, 'null']
          description: The B-life at the use stress that the test is to estimate, under the planning values.
        expected_failures:
          type: [number, 'null']
          description: The expected number of failures at all levels together.
        curve:
          type: array
          description: The precision that other choices of the lowest stress would give.
          items:
            $ref: '#/components/schemas/LowestStressPoint'
        simulation:
          description: 'With `replications`: the results of simulating the plan, with its numbers of units rounded.'
          $ref: '#/components/schemas/SimulatedPrecision'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [curve, expected_failures, levels, precision, quantile, settings, standard_error, warnings]
    ReliabilityPrior:
      type: object
      properties:
        a:
          type: number
          description: The first parameter of the beta prior. It is roughly the number of successes that the prior is worth.
          minimum: 1.0e-06
          maximum: 1000000000.0
        b:
          type: number
          description: The second parameter of the beta prior. It is roughly the number of failures that the prior is worth.
          minimum: 1.0e-06
          maximum: 1000000000.0
      required: [a, b]
      additionalProperties: false
    DemonstrationRequest:
      description: Leave out the one value that is to be found.
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        reliability:
          type: number
          description: The reliability over the mission that a passed test demonstrates.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        confidence:
          type: number
          description: The confidence with which a passed test demonstrates the requirement. It is computed if everything
            else is given, and otherwise defaults to 0.95.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        allowed_failures:
          type: integer
          description: The most failures with which the test passes (default 0).
          minimum: 0
          maximum: 1000000000
        units:
          type: integer
          description: The number of units on test.
          minimum: 1
          maximum: 1000000000000
        test_time:
          type: number
          description: How long each unit runs.
          minimum: 1.0e-100
          maximum: 1.0e+100
        mission_time:
          type: number
          description: The age at which `reliability` is required.
          minimum: 1.0e-100
          maximum: 1.0e+100
        shape:
          type: number
          description: The assumed Weibull shape. With it, a longer test can make up for fewer units.
          minimum: 0.001
          maximum: 1000.0
        model:
          description: A life distribution to use in place of `shape`. Lives are assumed to have its form, but may have any
            scale.
          $ref: '#/components/schemas/Model'
        mtbf:
          type: number
          description: The MTBF that a passed test demonstrates, in place of `reliability`. It assumes a constant failure
            rate.
          minimum: 1.0e-100
          maximum: 1.0e+100
        total_time:
          type: number
          description: 'For an MTBF plan: the running time of all units together.'
          minimum: 1.0e-100
          maximum: 1.0e+100
        good_reliability:
          type: number
          description: The true reliability of a product that ought to pass.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        good_mtbf:
          type: number
          description: The true MTBF of a product that ought to pass.
          minimum: 1.0e-100
          maximum: 1.0e+100
        pass_probability:
          type: number
          description: The probability with which a product at `good_reliability` or `good_mtbf` must pass. If you give it,
            `allowed_failures` is computed.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        prior:
          description: 'For a binomial plan: a beta prior on the reliability, whose mean is a/(a + b). `confidence` is then
            the posterior probability of the requirement, after exactly `allowed_failures` failures.'
          $ref: '#/components/schemas/ReliabilityPrior'
        acceleration_factor:
          type: number
          description: The time in use that one unit of time on test is worth. `test_time` and `total_time` are then clock
            times, while `mission_time` and the MTBFs stay times in use.
          minimum: 1.0e-06
          maximum: 1000000000000.0
        time_unit:
          type: string
          maxLength: 24
          description: The unit of the ages, such as `hours` or `cycles`, for plots and reports. Nothing is converted.
      additionalProperties: false
    Chance:
      type: object
      properties:
        reliability:
          type: [number, 'null']
          description: A true reliability over the mission.
        mtbf:
          type: [number, 'null']
          description: A true MTBF, in an MTBF plan.
        pass_probability:
          type: [number, 'null']
      required: [pass_probability]
    DemonstrationResult:
      type: object
      properties:
        plan:
          type: string
          description: 'The kind of plan: `binomial`, `weibull`, `model` or `mtbf`.'
        solved_for:
          type: string
          description: The name of the member that was left out of the request and computed.
        units:
          type: [integer, 'null']
          description: The number of units to test. It is null in an MTBF plan that gives only a total time.
        test_time:
          type: [number, 'null']
          description: The clock time for which each unit is tested. It is null where the request does not determine it.
        total_time:
          type: [number, 'null']
          description: The test time of all units together, `units` × `test_time`.
        allowed_failures:
          type: integer
        reliability:
          type: [number, 'null']
          description: The reliability that a passed test demonstrates. It is not given in an MTBF plan.
        mtbf:
          type: [number, 'null']
          description: The MTBF that a passed test demonstrates, in an MTBF plan.
        confidence:
          type: [number, 'null']
        achieved_confidence:
          type: [number, 'null']
          description: The confidence that the plan really gives. It can exceed `confidence`, because the number of units
            is rounded up.
        pass_probability:
          type: [number, 'null']
          description: The probability that a product passes if it has `good_reliability` or `good_mtbf`, or else if it follows
            `model`. It is null if none of them was sent.
        operating_characteristic:
          type: array
          description: The probability of passing the test, for a range of true reliabilities or MTBFs.
          items:
            $ref: '#/components/schemas/Chance'
        prior_confidence:
          type: [number, 'null']
          description: 'With a `prior`: the probability, before the test, that the product meets the requirement.'
        consumer_risk:
          type: [number, 'null']
          description: 'With a `prior`: the chance that a product that only just meets the requirement passes. Without one,
            that is 1 − `achieved_confidence`.'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [achieved_confidence, allowed_failures, confidence, operating_characteristic, pass_probability, plan, settings,
        solved_for, test_time, total_time, units, warnings]
    SequentialRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        mtbf:
          type: number
          description: The MTBF to demonstrate. A product with this MTBF or less should be rejected.
          minimum: 1.0e-100
          maximum: 1.0e+100
        good_mtbf:
          type: number
          description: The MTBF of a product that should be accepted. It must be larger than `mtbf`.
          minimum: 1.0e-100
          maximum: 1.0e+100
        confidence:
          type: number
          description: 'The chance that a product at `mtbf` is rejected. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        pass_probability:
          type: number
          description: The chance that a product at `good_mtbf` is accepted.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        failures:
          type: integer
          description: The number of failures so far.
          minimum: 0
          maximum: 9007199254740992
        total_time:
          type: number
          description: The test time so far, summed over all the units on test.
          minimum: 0
          maximum: 1.0e+100
      required: [good_mtbf, mtbf, pass_probability]
      additionalProperties: false
    Line:
      description: 'A boundary of the test: total time as a linear function of the number of failures.'
      type: object
      properties:
        intercept:
          type: [number, 'null']
          description: The total test time on the line when there are no failures.
        slope:
          type: [number, 'null']
          description: The test time that each failure adds to the line.
      required: [intercept, slope]
    SequentialPoint:
      type: object
      properties:
        mtbf:
          type: [number, 'null']
          description: The product's true MTBF.
        pass_probability:
          type: [number, 'null']
        expected_total_time:
          type: [number, 'null']
          description: The expected total test time until a decision. A real test takes somewhat longer to reject.
      required: [expected_total_time, mtbf, pass_probability]
    SequentialResult:
      type: object
      properties:
        accept_line:
          description: The line for acceptance. Accept the product once the total test time reaches this line.
          $ref: '#/components/schemas/Line'
        reject_line:
          description: The line for rejection. Reject the product if a failure comes at a total test time on or below this
            line.
          $ref: '#/components/schemas/Line'
        decision:
          type: string
          description: 'The decision for the test as it now stands: `accept`, `reject` or `continue`.'
        time_to_accept:
          type: [number, 'null']
          description: The further total test time after which the product is accepted, if nothing fails.
        operating_characteristic:
          type: array
          description: The probability of acceptance and the expected test time for a range of true MTBFs, by Wald's approximations.
          items:
            $ref: '#/components/schemas/SequentialPoint'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [accept_line, decision, operating_characteristic, reject_line, settings, time_to_accept, warnings]
    BurnInRequest:
      description: Send a target, or costs to find the cheapest time, or a time to assess.
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        model:
          description: The life distribution of a new unit in normal use.
          $ref: '#/components/schemas/Model'
        mission_time:
          type: number
          description: The time in use that matters, such as the warranty.
          minimum: 1.0e-100
          maximum: 1.0e+100
        target_reliability:
          type: number
          description: The reliability over the mission that a shipped unit must have.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
        target_failure_rate:
          type: number
          description: The highest failure rate that a shipped unit may have during the mission.
          minimum: 1.0e-100
          maximum: 1.0e+100
        burn_in_time:
          type: number
          description: A burn-in time to assess, in place of a search for the best one.
          minimum: 0
          maximum: 1.0e+100
        cost_per_unit:
          type: number
          description: The fixed cost of burning in one unit, however long the burn-in is.
          minimum: 0
          maximum: 1.0e+100
        cost_per_time:
          type: number
          description: The cost of one unit's place in burn-in, for one unit of time.
          minimum: 0
          maximum: 1.0e+100
        cost_per_burn_in_failure:
          type: number
          description: The cost of a unit that fails in burn-in.
          minimum: 0
          maximum: 1.0e+100
        cost_per_field_failure:
          type: number
          description: The cost of a unit that fails during the mission.
          minimum: 1.0e-100
          maximum: 1.0e+100
        acceleration_factor:
          type: number
          description: 'How many times as fast a unit ages in burn-in. Default: `1.0`.'
          minimum: 1.0e-12
          maximum: 1000000000000.0
          x-default: 1.0
        max_time:
          type: number
          description: The longest burn-in that a search may choose.
          minimum: 1.0e-100
          maximum: 1.0e+100
        max_lost_fraction:
          type: number
          description: The greatest share of units that may fail in the burn-in that a search chooses. The default is 0.5.
          exclusiveMinimum: 0
          exclusiveMaximum: 1
      required: [mission_time, model]
      additionalProperties: false
    Outcome:
      type: object
      properties:
        time:
          type: [number, 'null']
          description: The length of the burn-in.
        lost_fraction:
          type: [number, 'null']
          description: The share of units that fail in burn-in.
        mission_reliability:
          type: [number, 'null']
          description: The probability that a shipped unit survives the mission.
        failure_rate:
          type: [number, 'null']
          description: The highest failure rate of a shipped unit during the mission.
        average_failure_rate:
          type: [number, 'null']
          description: The average failure rate of a shipped unit over the mission.
        cost:
          type: [number, 'null']
          description: The expected cost for each unit shipped, where costs were sent.
        bounds:
          type: object
          description: Confidence bounds on `mission_reliability` and `lost_fraction`, where the model has a covariance.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
      required: [average_failure_rate, failure_rate, lost_fraction, mission_reliability, time]
    BurnInResult:
      type: object
      properties:
        burn_in_time:
          type: [number, 'null']
          description: The burn-in time to use. It is 0 if no burn-in is needed or none pays, and null if no time meets the
            target.
        helps:
          type: boolean
          description: Whether any burn-in within the limits makes shipped units better.
        with_burn_in:
          description: The outcome of a burn-in of `burn_in_time`. If no time meets the target, it is the outcome that comes
            nearest.
          $ref: '#/components/schemas/Outcome'
        without_burn_in:
          $ref: '#/components/schemas/Outcome'
        curve:
          type: array
          description: The outcomes for a range of burn-in times, from 0 to beyond the chosen time.
          items:
            $ref: '#/components/schemas/Outcome'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [burn_in_time, curve, helps, settings, warnings, with_burn_in, without_burn_in]
    SystemRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        system:
          description: The system's block diagram, as nested blocks of parts that fail independently.
          type: object
          properties:
            series:
              type: array
              minItems: 1
              items:
                type: object
                description: A block, or a single part.
              description: The members of a block that works while all of them work. Each member is a part or another block.
            parallel:
              type: array
              minItems: 1
              items:
                type: object
                description: A block, or a single part.
              description: The members of a block that works while at least one of them works.
            k_of_n:
              type: object
              description: A block that works while at least `k` of its members work.
              properties:
                k:
                  type: integer
                  minimum: 1
                of:
                  type: array
                  minItems: 1
                  items:
                    type: object
                    description: A block, or a single part.
              required: [k, of]
              additionalProperties: false
            standby:
              type: object
              description: A standby block, which works while its running member works. Members run one at a time, in order,
                and do not age while they wait.
              properties:
                of:
                  type: array
                  minItems: 1
                  items:
                    type: object
                    description: A block, or a single part.
                switch_reliability:
                  type: number
                  minimum: 0
                  maximum: 1
                  description: 'Default: `1`.'
                  x-default: 1
              required: [of]
              additionalProperties: false
            network:
              type: object
              description: A block that works while working `parts` form a path of one-way edges from `source` to `sink`.
              properties:
                edges:
                  type: array
                  minItems: 1
                  items:
                    type: array
                    minItems: 2
                    maxItems: 2
                    items:
                      type: string
              required: [edges]
              additionalProperties: false
            part:
              type: string
              description: The name of an entry in `parts`. It is the same physical part wherever it is used.
            reliability:
              type: number
              minimum: 0
              maximum: 1
              description: The part's reliability, as a fixed probability.
            model:
              type: object
              description: The part's life distribution, as a fit returns it.
            name:
              type: string
              maxLength: 200
              description: A label for the results.
            count:
              type: integer
              minimum: 1
              description: The number of separate copies of this part or block in the enclosing block.
          additionalProperties: false
        parts:
          description: Parts by name, for `part` and `network` to refer to. Each is one physical part.
          type: object
          additionalProperties:
            type: object
            properties:
              reliability:
                type: number
                minimum: 0
                maximum: 1
                description: The part's reliability, as a fixed probability.
              model:
                type: object
                description: The part's life distribution, as a fit returns it.
            additionalProperties: false
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        probabilities:
          type: array
          description: The fractions failed for which to report the age. The default is 0.1 and 0.5, the B10 life and the
            median.
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
        importance_time:
          type: number
          description: The age at which `importance` is computed. By default, it is the latest of `times`, or else the median
            life.
          minimum: 0
          maximum: 1.0e+100
        bounds:
          type: string
          description: The method for the confidence bounds. The default is `monte_carlo` where a part's model has a covariance,
            and otherwise `none`.
          enum: [monte_carlo, none]
        replications:
          type: integer
          description: The number of random draws of the parts' parameters for the bounds. The default is 2,000, or about
            400 with fitted standby members.
          minimum: 1
          maximum: 9007199254740992
        max_cut_sets:
          type: integer
          description: How many minimal cut sets to list. By default, 100 are listed for a system of up to 200 parts.
          minimum: 0
          maximum: 9007199254740992
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
      required: [system]
      additionalProperties: false
    SystemPoint:
      type: object
      properties:
        time:
          type: [number, 'null']
        reliability:
          type: [number, 'null']
        unreliability:
          type: [number, 'null']
          description: 1 − reliability, computed without loss of precision.
        bounds:
          type: object
          description: Confidence bounds on `reliability` and `unreliability`, where there are any.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
      required: [reliability, time, unreliability]
    Importance:
      type: object
      properties:
        pointer:
          type: string
          description: A JSON Pointer to the place of this part or block in the request.
        name:
          type: [string, 'null']
        kind:
          type: string
          description: 'What this entry describes: `part`, or `block` for a standby block or a block that has a name.'
        copies:
          type: [number, 'null']
          description: The number of copies in the whole system. The other figures are for one copy.
        reliability:
          type: [number, 'null']
        birnbaum:
          type: [number, 'null']
          description: 'The Birnbaum importance: how much the system''s reliability rises for each unit rise in that of this
            part or block.'
        criticality:
          type: [number, 'null']
          description: The probability that repairing this part or block would restore the system, given that the system has
            failed.
        improvement_potential:
          type: [number, 'null']
          description: How much the system's reliability would rise if this part or block never failed.
      required: [birnbaum, copies, criticality, improvement_potential, kind, name, pointer, reliability]
    CutSet:
      description: Events that together fail the system, and of which none can be left out.
      type: object
      properties:
        events:
          type: array
          description: The names of the events in the cut set, in sorted order.
          items:
            type: string
        probability:
          type: [number, 'null']
          description: The probability that all the events in the cut set occur.
      required: [events, probability]
    SystemResult:
      type: object
      properties:
        reliability:
          type: [number, 'null']
          description: The probability that the system works. It is given where every part has a fixed reliability.
        unreliability:
          type: [number, 'null']
          description: 1 − reliability, computed without loss of precision.
        points:
          type: array
          description: The system's reliability at each age in `times`.
          items:
            $ref: '#/components/schemas/SystemPoint'
        mean_life:
          description: The mean life of the system. It is given where a part has a life distribution.
          $ref: '#/components/schemas/Estimate'
        quantiles:
          type: array
          description: The system's B-lives at `probabilities`. They are given where a part has a life distribution.
          items:
            $ref: '#/components/schemas/Quantile'
        importance:
          type: array
          description: The importance of each part and named block, with the highest `criticality` × `copies` first.
          items:
            $ref: '#/components/schemas/Importance'
        cut_set_count:
          type: [number, 'null']
          description: The number of minimal cut sets, where they were sought.
        cut_sets:
          type: array
          description: The most probable minimal cut sets, at the age for which `importance` is computed.
          items:
            $ref: '#/components/schemas/CutSet'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [importance, points, settings, warnings]
    CommonCauseGroup:
      type: object
      properties:
        name:
          type: string
          maxLength: 200
          description: The name of the event in which all the members fail together.
        members:
          type: array
          description: The names of the events in the group. They must all have the same probability.
          minItems: 2
          items:
            type: string
            maxLength: 200
        beta:
          type: number
          description: 'The beta factor: the share of each member''s probability that is due to the common cause.'
          minimum: 0
          maximum: 1
      required: [beta, members, name]
      additionalProperties: false
    FaultTreeRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        top:
          type: string
          maxLength: 200
          description: The top event. By default, it is the gate that no other gate uses.
        gates:
          description: The gates, by name.
          type: object
          additionalProperties:
            type: object
            properties:
              type:
                type: string
                enum: [and, or, at_least, not, xor]
                description: The kind of gate. An `xor` gate occurs when an odd number of its inputs occur.
              inputs:
                type: array
                minItems: 1
                items:
                  type: string
                description: The names of the gates and events that feed this gate.
              k:
                type: integer
                minimum: 1
                description: 'For `at_least`: the number of inputs that must occur for the gate to occur.'
              label:
                type: string
                maxLength: 2000
                description: A description of the gate or event, for the report.
            required: [type, inputs]
            additionalProperties: false
        events:
          description: The basic events, by name. They are independent.
          type: object
          additionalProperties:
            type: object
            properties:
              probability:
                type: number
                minimum: 0
                maximum: 1
              model:
                type: object
                description: A life distribution, as a fit returns it. It is evaluated at `time`.
              state:
                type: boolean
                description: The state of a house event, which is an event that is known to be true or false.
              label:
                type: string
                maxLength: 2000
                description: A description of the gate or event, for the report.
            additionalProperties: false
        common_causes:
          type: array
          description: Groups of events that can fail together.
          items:
            $ref: '#/components/schemas/CommonCauseGroup'
        time:
          type: number
          description: The age at which the events' models are evaluated.
          minimum: 0
          maximum: 1.0e+100
        max_cut_sets:
          type: integer
          description: 'How many of the most probable minimal cut sets to list. Default: `100`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 100
      required: [events, gates]
      additionalProperties: false
    EventImportance:
      type: object
      properties:
        name:
          type: string
        probability:
          type: [number, 'null']
          description: The probability of this event. For a member of a common-cause group, it is the probability of failing
            alone.
        birnbaum:
          type: [number, 'null']
          description: 'The Birnbaum importance: the top event''s probability if this event occurs, minus its probability
            if this event does not.'
        criticality:
          type: [number, 'null']
          description: The share of the top event's probability that would be removed by preventing this event.
        risk_achievement_worth:
          type: [number, 'null']
          description: The top event's probability if this event occurs, divided by its usual probability.
        risk_reduction_worth:
          type: [number, 'null']
          description: The top event's usual probability, divided by its probability if this event cannot occur. It is null
            if the top event is then impossible.
      required: [birnbaum, criticality, name, probability, risk_achievement_worth, risk_reduction_worth]
    FaultTreeResult:
      type: object
      properties:
        probability:
          type: [number, 'null']
          description: The exact probability of the top event.
        cut_set_count:
          type: [number, 'null']
          description: The number of minimal cut sets. Null, with a warning, if they are not known.
        cut_sets:
          type: [array, 'null']
          description: The `max_cut_sets` most probable minimal cut sets.
          items:
            $ref: '#/components/schemas/CutSet'
        importance:
          type: array
          description: The importance of each event that the top event depends on, in order of name.
          items:
            $ref: '#/components/schemas/EventImportance'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [cut_set_count, cut_sets, importance, probability, settings, warnings]
    StressStrengthRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        stress:
          description: The distribution of the load on a unit.
          $ref: '#/components/schemas/Model'
        strength:
          description: The distribution of what a unit can bear, in the same unit.
          $ref: '#/components/schemas/Model'
      required: [strength, stress]
      additionalProperties: false
    StressStrengthResult:
      type: object
      properties:
        failure_probability:
          type: [number, 'null']
          description: The probability that the stress exceeds the strength, computed without loss of precision.
        reliability:
          type: [number, 'null']
          description: The probability that the strength withstands the stress, which is 1 − `failure_probability`.
        reliability_index:
          type: [number, 'null']
          description: The reliability expressed as a number of standard deviations of a normal distribution, Φ⁻¹(reliability).
        bounds:
          type: object
          description: Confidence bounds on the failure probability, the reliability and the reliability index, where a model
            has a covariance.
          additionalProperties:
            $ref: '#/components/schemas/Bounds'
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [failure_probability, reliability, reliability_index, settings, warnings]
    Censoring:
      type: object
      properties:
        type:
          type: string
          description: How each test ends. `none` runs every unit to failure. Each other type needs the one member that describes
            it.
          enum: [none, type_1, type_2, random, inspection]
        time:
          type: number
          description: 'For `type_1`: the age at which the test stops.'
          minimum: 1.0e-100
          maximum: 1.0e+100
        failures:
          type: integer
          description: 'For `type_2`: the number of failures at which the test stops.'
          minimum: 1
          maximum: 9007199254740992
        model:
          description: 'For `random`: the distribution of the ages at which units are suspended.'
          $ref: '#/components/schemas/Model'
        times:
          type: array
          description: 'For `inspection`: the ages of the inspections, in rising order. Units that survive the last one are
            suspensions.'
          minItems: 1
          items:
            type: number
            minimum: 1.0e-100
            maximum: 1.0e+100
      required: [type]
      additionalProperties: false
    SimulationRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        confidence:
          type: number
          description: 'The level of the bounds. Default: `0.95`.'
          exclusiveMinimum: 0
          exclusiveMaximum: 1
          x-default: 0.95
        sides:
          type: string
          description: 'Two-sided bounds, or one bound alone. Default: `"two"`.'
          enum: [two, lower, upper]
          x-default: two
        method:
          type: string
          description: 'The method by which the distribution is fitted. Default: `"mle"`.'
          enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry, tierney_kadane]
          x-default: mle
        bounds:
          type: string
          description: 'The method for the confidence bounds. Bayesian methods give credible intervals instead. Default: `"fisher"`.'
          enum: [fisher, wald, likelihood_ratio, bootstrap]
          x-default: fisher
        fixed:
          description: 'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}.'
          $ref: '#/components/schemas/ParameterValues'
        plotting_position:
          type: string
          description: 'The formula that gives each failure its fraction failed, in rank regression and on probability plots.
            Default: `"benard"`.'
          enum: [benard, median, mean, hazen, blom]
          x-default: benard
        prior:
          description: For a Bayesian method, independent priors by parameter name. One that is left out is `reciprocal` for
            a positive parameter, `flat` for `mu` and `location`, and uniform for a proportion.
          $ref: '#/components/schemas/Prior'
        replications:
          type: integer
          description: 'The number of samples to draw and fit. Default: `1000`.'
          minimum: 2
          maximum: 9007199254740992
          x-default: 1000
        seed:
          type: integer
          description: 'Seeds the random numbers: the same request gives the same answer. Default: `0`.'
          minimum: 0
          maximum: 9007199254740992
          x-default: 0
        methods:
          type: array
          description: The fitting methods to compare.
          minItems: 1
          items:
            type: string
            description: The name of a fitting method.
            enum: [mle, belonging_probability, differential_evolution, em, graphical, lindley, mcmc, quadrature, rrx, rry,
              tierney_kadane]
        probabilities:
          type: array
          description: 'Failed fractions whose ages to report: 0.1 is the B10 life. Default: `[0.1, 0.5]`.'
          items:
            type: number
            exclusiveMinimum: 0
            exclusiveMaximum: 1
          x-default: [0.1, 0.5]
        times:
          type: array
          description: Ages at which to report reliability.
          items:
            type: number
            minimum: 0
        model:
          description: The true model, from which lives are drawn.
          $ref: '#/components/schemas/Model'
        units:
          type: integer
          description: The number of units in each sample.
          minimum: 1
          maximum: 9007199254740992
        censoring:
          description: 'How each test ends. Default: `{"type": "none"}`.'
          $ref: '#/components/schemas/Censoring'
          x-default:
            type: none
        distribution:
          type: string
          description: The distribution to fit. By default, it is that of `model`. Choose another to see the effect of fitting
            the wrong one.
          enum: [weibull, exponential, lognormal, normal, loglogistic, gamma, smallest_extreme_value, largest_extreme_value,
            weibull_3p, burr12, weibull_mixture, weibull_competing, weibull_defective]
        fit_replications:
          type: integer
          description: The number of bootstrap refits or MCMC draws within each fit.
          minimum: 1
          maximum: 9007199254740992
      required: [model, units]
      additionalProperties: false
    Performance:
      description: How well an estimator did on one quantity, over the samples that it could fit.
      type: object
      properties:
        true_value:
          type: [number, 'null']
        mean:
          type: [number, 'null']
          description: The mean of the estimates.
        bias:
          type: [number, 'null']
          description: The mean of the estimates minus the true value.
        bias_standard_error:
          type: [number, 'null']
          description: The standard error of `bias`, which more replications would reduce.
        standard_deviation:
          type: [number, 'null']
          description: The standard deviation of the estimates.
        root_mean_squared_error:
          type: [number, 'null']
        coverage:
          type: [number, 'null']
          description: The share of the fitted samples whose bounds held the true value.
        coverage_standard_error:
          type: [number, 'null']
      required: [bias, bias_standard_error, coverage, coverage_standard_error, mean, root_mean_squared_error, standard_deviation,
        true_value]
    QuantilePerformance:
      type: object
      properties:
        probability:
          type: [number, 'null']
        true_value:
          type: [number, 'null']
        mean:
          type: [number, 'null']
          description: The mean of the estimates.
        bias:
          type: [number, 'null']
          description: The mean of the estimates minus the true value.
        bias_standard_error:
          type: [number, 'null']
          description: The standard error of `bias`, which more replications would reduce.
        standard_deviation:
          type: [number, 'null']
          description: The standard deviation of the estimates.
        root_mean_squared_error:
          type: [number, 'null']
        coverage:
          type: [number, 'null']
          description: The share of the fitted samples whose bounds held the true value.
        coverage_standard_error:
          type: [number, 'null']
      required: [bias, bias_standard_error, coverage, coverage_standard_error, mean, probability, root_mean_squared_error,
        standard_deviation, true_value]
    ReliabilityPerformance:
      type: object
      properties:
        time:
          type: [number, 'null']
        true_value:
          type: [number, 'null']
        mean:
          type: [number, 'null']
          description: The mean of the estimates.
        bias:
          type: [number, 'null']
          description: The mean of the estimates minus the true value.
        bias_standard_error:
          type: [number, 'null']
          description: The standard error of `bias`, which more replications would reduce.
        standard_deviation:
          type: [number, 'null']
          description: The standard deviation of the estimates.
        root_mean_squared_error:
          type: [number, 'null']
        coverage:
          type: [number, 'null']
          description: The share of the fitted samples whose bounds held the true value.
        coverage_standard_error:
          type: [number, 'null']
      required: [bias, bias_standard_error, coverage, coverage_standard_error, mean, root_mean_squared_error, standard_deviation,
        time, true_value]
    MethodPerformance:
      type: object
      properties:
        method:
          type: string
        fitted:
          type: integer
          description: The number of samples that this method could fit. Its other figures are based on these samples.
        failed_fits:
          type: integer
          description: The number of samples that this method could not fit.
        parameters:
          type: object
          description: How well each parameter that is not fixed was estimated. It is empty if the fitted distribution is
            not the true one.
          additionalProperties:
            $ref: '#/components/schemas/Performance'
        mean_life:
          $ref: '#/components/schemas/Performance'
        quantiles:
          type: array
          items:
            $ref: '#/components/schemas/QuantilePerformance'
        reliability:
          type: array
          items:
            $ref: '#/components/schemas/ReliabilityPerformance'
      required: [failed_fits, fitted, method]
    SimulationResult:
      type: object
      properties:
        methods:
          type: array
          description: The performance of each method, in the order of the request. A method that fitted fewer than two samples
            has no figures.
          items:
            $ref: '#/components/schemas/MethodPerformance'
        mean_failures:
          type: [number, 'null']
          description: The mean number of failures in a sample.
        version:
          type: string
          description: The version of the software that computed this result.
        model_version:
          type: string
          description: The version of this route's method. It changes whenever the same request would give other numbers.
        settings:
          type: object
          description: The settings that were used for this result, including the defaults.
          additionalProperties: true
        warnings:
          type: array
          description: Cautions about this answer.
          items:
            $ref: '#/components/schemas/Warning'
      required: [mean_failures, methods, settings, warnings]
    BatchItem:
      description: A route, and its body.
      oneOf:
      - $ref: '#/components/schemas/FitsBatchItem'
      - $ref: '#/components/schemas/ComparisonsBatchItem'
      - $ref: '#/components/schemas/SurvivalCurvesBatchItem'
      - $ref: '#/components/schemas/EvaluationsBatchItem'
      - $ref: '#/components/schemas/WarrantyReservesBatchItem'
      - $ref: '#/components/schemas/WarrantyAlertsBatchItem'
      - $ref: '#/components/schemas/WarrantyForecastsBatchItem'
      - $ref: '#/components/schemas/WarrantyBacktestsBatchItem'
      - $ref: '#/components/schemas/WarrantyScreeningsBatchItem'
      - $ref: '#/components/schemas/WarrantyShapeTrendsBatchItem'
      - $ref: '#/components/schemas/WarrantyPoliciesBatchItem'
      - $ref: '#/components/schemas/WarrantySparesBatchItem'
      - $ref: '#/components/schemas/RegressionsBatchItem'
      - $ref: '#/components/schemas/AcceleratedFitsBatchItem'
      - $ref: '#/components/schemas/GroupComparisonsBatchItem'
      - $ref: '#/components/schemas/DegradationsBatchItem'
      - $ref: '#/components/schemas/RecurrencesBatchItem'
      - $ref: '#/components/schemas/GrowthBatchItem'
      - $ref: '#/components/schemas/AvailabilityBatchItem'
      - $ref: '#/components/schemas/AvailabilitySimulationsBatchItem'
      - $ref: '#/components/schemas/MaintenanceBatchItem'
      - $ref: '#/components/schemas/WorkOrdersBatchItem'
      - $ref: '#/components/schemas/TestPlansDurationBatchItem'
      - $ref: '#/components/schemas/TestPlansSampleSizeBatchItem'
      - $ref: '#/components/schemas/TestPlansAcceleratedBatchItem'
      - $ref: '#/components/schemas/TestPlansDemonstrationBatchItem'
      - $ref: '#/components/schemas/TestPlansSequentialBatchItem'
      - $ref: '#/components/schemas/BurnInBatchItem'
      - $ref: '#/components/schemas/SystemsBatchItem'
      - $ref: '#/components/schemas/FaultTreesBatchItem'
      - $ref: '#/components/schemas/StressStrengthBatchItem'
      - $ref: '#/components/schemas/SimulationsBatchItem'
    BatchRequest:
      type: object
      properties:
        title:
          type: string
          maxLength: 200
          description: Heads a plot, report or workbook, such as the product's name.
        currency:
          type: string
          maxLength: 12
          description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
        requests:
          type: array
          description: The requests to compute. A request that is wrong gets its own problem document in `results`.
          minItems: 1
          items:
            $ref: '#/components/schemas/BatchItem'
      required: [requests]
      additionalProperties: false
    SuitedRoute:
      type: object
      properties:
        path:
          type: string
        layout:
          type: string
          description: The layout in which that route would read the file.
        refused:
          type: boolean
          description: Whether the route would refuse the file until a row or a column is settled. It is always false for
            ERP exports and work orders.
      required: [layout, path, refused]
    TableColumn:
      type: object
      properties:
        name:
          type: string
        role:
          type: [string, 'null']
          description: What the column is used for, such as `time`. It is null if the column has no role.
      required: [name, role]
    TableRole:
      type: object
      properties:
        role:
          type: string
        description:
          type: string
          description: What a column with this role holds.
        option:
          type: string
          description: The query parameter that gives a column this role.
        takes_several:
          type: boolean
          description: Whether that query parameter may name several columns, separated by commas.
      required: [description, option, role]
    TableRow:
      type: object
      properties:
        row:
          type: integer
          description: The number of the row, counted from 1 as a spreadsheet does.
        cells:
          type: array
          description: The text of the row's cells, each cut to 200 characters.
          items:
            type: string
      required: [cells, row]
    TablePreview:
      type: object
      properties:
        kind:
          type: [string, 'null']
          description: 'What the table holds: the name of its layout, or `sales`, `claims`, `products`, `joined`, `work_orders`
            or `assets`.'
        sheet:
          type: [string, 'null']
        sheets:
          type: array
          description: The names of all the sheets in the workbook.
          items:
            type: string
        header_row:
          type: integer
        columns:
          type: array
          items:
            $ref: '#/components/schemas/TableColumn'
        roles:
          type: array
          description: The roles that a column of this table can be given.
          items:
            $ref: '#/components/schemas/TableRole'
        rows:
          type: array
          description: 'A sample of the rows: the first eight, those in `show_rows`, and those that `problem` names.'
          items:
            $ref: '#/components/schemas/TableRow'
      required: [columns, header_row, kind, roles, rows, sheet, sheets]
    Reading:
      type: object
      properties:
        suits:
          type: array
          description: 'Without `path`: the routes whose columns the file has, the likeliest first.'
          items:
            $ref: '#/components/schemas/SuitedRoute'
        layout:
          type: [string, 'null']
          description: The layout in which the route reads the file. It is null if the file has none of the route's layouts.
        tables:
          type: array
          items:
            $ref: '#/components/schemas/TablePreview'
        last_date:
          type: [string, 'null']
          description: The latest date of a sale, a return, a claim or a work order in the file. Stray dates are ignored.
        problem:
          description: Why the route would refuse the file.
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
        warnings:
          type: array
          description: The warnings that the route would give about the file.
          items:
            $ref: '#/components/schemas/Warning'
        table:
          type: string
          description: 'Without `path`: the form field in which to send this file, if it is one of several, such as `claims`.'
      required: [last_date, layout, problem, suits, tables, warnings]
    ListedJob:
      type: object
      properties:
        id:
          type: string
        path:
          type: string
          description: The route that the work was posted to.
        status:
          type: string
          description: The state of the job. The last three of the listed states are final.
          enum: [queued, running, succeeded, failed, cancelled]
        progress:
          type: number
          description: The share of the job's work that is done, from 0 to 1.
          minimum: 0
          maximum: 1
        created_at:
          type: string
          description: When the job was accepted.
          format: date-time
        started_at:
          type: [string, 'null']
          description: When a worker first took the job.
          format: date-time
        finished_at:
          type: [string, 'null']
          description: When the job ended.
          format: date-time
        expires_at:
          type: [string, 'null']
          description: When the job and its result will be deleted.
          format: date-time
        callback:
          description: The state of the callback's delivery, if the request had a `callback_url`.
          $ref: '#/components/schemas/CallbackDelivery'
      required: [created_at, expires_at, finished_at, id, path, progress, started_at, status]
    JobList:
      type: object
      properties:
        jobs:
          type: array
          description: Newest first, and without results.
          items:
            $ref: '#/components/schemas/ListedJob'
        next:
          type: [string, 'null']
          description: The next page's address, or null on the last.
      required: [jobs, next]
    Liveness:
      type: object
      properties:
        status:
          type: string
          description: The API process answers.
          enum: [ok]
      required: [status]
    Readiness:
      type: object
      properties:
        status:
          type: string
          description: '`degraded` while no worker runs, callbacks are overdue, or Redis''s settings are unsafe or cannot
            be checked.'
          enum: [ok, degraded]
        detail:
          type: string
        workers:
          type: integer
          description: Workers heard from lately.
        unfinished_jobs:
          type: integer
          description: Jobs that are queued or running.
      required: [detail, status, unfinished_jobs, workers]
    FitsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/fits]
        body:
          $ref: '#/components/schemas/FitRequest'
      required: [path, body]
      additionalProperties: false
    ComparisonsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/comparisons]
        body:
          $ref: '#/components/schemas/ComparisonRequest'
      required: [path, body]
      additionalProperties: false
    SurvivalCurvesBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/survival-curves]
        body:
          $ref: '#/components/schemas/SurvivalCurveRequest'
      required: [path, body]
      additionalProperties: false
    EvaluationsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/evaluations]
        body:
          $ref: '#/components/schemas/EvaluationRequest'
      required: [path, body]
      additionalProperties: false
    WarrantyReservesBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/reserves]
        body:
          $ref: '#/components/schemas/WarrantyReserveRequest'
      required: [path, body]
      additionalProperties: false
    WarrantyAlertsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/alerts]
        body:
          $ref: '#/components/schemas/WarrantyAlertsRequest'
      required: [path, body]
      additionalProperties: false
    WarrantyForecastsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/forecasts]
        body:
          $ref: '#/components/schemas/WarrantyForecastRequest'
      required: [path, body]
      additionalProperties: false
    WarrantyBacktestsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/backtests]
        body:
          $ref: '#/components/schemas/WarrantyBacktestRequest'
      required: [path, body]
      additionalProperties: false
    WarrantyScreeningsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/screenings]
        body:
          $ref: '#/components/schemas/WarrantyScreeningRequest'
      required: [path, body]
      additionalProperties: false
    WarrantyShapeTrendsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/shape-trends]
        body:
          $ref: '#/components/schemas/WarrantyShapeTrendRequest'
      required: [path, body]
      additionalProperties: false
    WarrantyPoliciesBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/policies]
        body:
          $ref: '#/components/schemas/WarrantyPolicyRequest'
      required: [path, body]
      additionalProperties: false
    WarrantySparesBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/warranty/spares]
        body:
          $ref: '#/components/schemas/WarrantySparesRequest'
      required: [path, body]
      additionalProperties: false
    RegressionsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/regressions]
        body:
          $ref: '#/components/schemas/RegressionRequest'
      required: [path, body]
      additionalProperties: false
    AcceleratedFitsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/accelerated-fits]
        body:
          $ref: '#/components/schemas/AcceleratedRequest'
      required: [path, body]
      additionalProperties: false
    GroupComparisonsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/group-comparisons]
        body:
          $ref: '#/components/schemas/GroupComparisonRequest'
      required: [path, body]
      additionalProperties: false
    DegradationsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/degradations]
        body:
          $ref: '#/components/schemas/DegradationRequest'
      required: [path, body]
      additionalProperties: false
    RecurrencesBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/recurrences]
        body:
          $ref: '#/components/schemas/RecurrenceRequest'
      required: [path, body]
      additionalProperties: false
    GrowthBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/growth]
        body:
          $ref: '#/components/schemas/GrowthRequest'
      required: [path, body]
      additionalProperties: false
    AvailabilityBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/availability]
        body:
          $ref: '#/components/schemas/AvailabilityRequest'
      required: [path, body]
      additionalProperties: false
    AvailabilitySimulationsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/availability/simulations]
        body:
          $ref: '#/components/schemas/PlantRequest'
      required: [path, body]
      additionalProperties: false
    MaintenanceBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/maintenance]
        body:
          $ref: '#/components/schemas/MaintenanceRequest'
      required: [path, body]
      additionalProperties: false
    WorkOrdersBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/work-orders]
        body:
          $ref: '#/components/schemas/WorkOrderRequest'
      required: [path, body]
      additionalProperties: false
    TestPlansDurationBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/test-plans/duration]
        body:
          $ref: '#/components/schemas/DurationRequest'
      required: [path, body]
      additionalProperties: false
    TestPlansSampleSizeBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/test-plans/sample-size]
        body:
          $ref: '#/components/schemas/SampleSizeRequest'
      required: [path, body]
      additionalProperties: false
    TestPlansAcceleratedBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/test-plans/accelerated]
        body:
          $ref: '#/components/schemas/AcceleratedPlanRequest'
      required: [path, body]
      additionalProperties: false
    TestPlansDemonstrationBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/test-plans/demonstration]
        body:
          $ref: '#/components/schemas/DemonstrationRequest'
      required: [path, body]
      additionalProperties: false
    TestPlansSequentialBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/test-plans/sequential]
        body:
          $ref: '#/components/schemas/SequentialRequest'
      required: [path, body]
      additionalProperties: false
    BurnInBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/burn-in]
        body:
          $ref: '#/components/schemas/BurnInRequest'
      required: [path, body]
      additionalProperties: false
    SystemsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/systems]
        body:
          $ref: '#/components/schemas/SystemRequest'
      required: [path, body]
      additionalProperties: false
    FaultTreesBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/fault-trees]
        body:
          $ref: '#/components/schemas/FaultTreeRequest'
      required: [path, body]
      additionalProperties: false
    StressStrengthBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/stress-strength]
        body:
          $ref: '#/components/schemas/StressStrengthRequest'
      required: [path, body]
      additionalProperties: false
    SimulationsBatchItem:
      type: object
      properties:
        id:
          description: Your name for this request, such as a part number. It comes back with the result.
          type: [string, integer, 'null']
          maxLength: 200
        path:
          type: string
          enum: [/v1/simulations]
        body:
          $ref: '#/components/schemas/SimulationRequest'
      required: [path, body]
      additionalProperties: false
  responses:
    Malformed:
      description: '`malformed_request`: the body or a header cannot be parsed.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Unauthorized:
      description: '`unauthorized`: keys are configured, and none matches.'
      headers:
        WWW-Authenticate:
          $ref: '#/components/headers/WWW-Authenticate'
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    NotFound:
      description: '`not_found`: there is no such job, it has expired, or it is another key''s.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    NotAcceptable:
      description: '`not_acceptable`: the result does not come in the format asked for.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Conflict:
      description: '`conflict`: an `Idempotency-Key` reused with another request, or a job that has no result.'
      headers:
        Retry-After:
          $ref: '#/components/headers/Retry-After'
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    TooLarge:
      description: '`too_large`: past a stated limit, which the message gives.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    UrlTooLong:
      description: '`too_large`: the URL is too long.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    UnsupportedEncoding:
      description: '`unsupported_encoding`: a `Content-Encoding` other than gzip.'
      headers:
        Accept-Encoding:
          $ref: '#/components/headers/Accept-Encoding'
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Unprocessable:
      description: '`invalid_request`: a member is wrong. `not_estimable`: the data cannot identify the model.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    RateLimited:
      description: '`rate_limited`: the key has used its requests for this minute, or its share of the queue.'
      headers:
        Retry-After:
          $ref: '#/components/headers/Retry-After'
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    HeadersTooLarge:
      description: '`too_large`: a header is too long, or there are too many.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Failed:
      description: '`job_failed`: the job ran out of time, memory or attempts. `internal_error`: a fault in the service.'
      headers:
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Unavailable:
      description: '`queue_unavailable`: Redis is down or the queue is full. Small requests are still answered directly. `unavailable`:
        the service has no memory or disk to spare just now, or a process was killed.'
      headers:
        Retry-After:
          $ref: '#/components/headers/Retry-After'
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    Queued:
      description: The work is queued. Ask for the job at `Location`.
      headers:
        Retry-After:
          $ref: '#/components/headers/Retry-After'
        Location:
          $ref: '#/components/headers/Location'
        Preference-Applied:
          $ref: '#/components/headers/Preference-Applied'
        X-Request-Id:
          $ref: '#/components/headers/X-Request-Id'
      content:
        application/json:
          schema:
            $ref: '#/components/schemas/Job'
      links:
        getJob:
          operationId: getJob
          parameters:
            id: $response.body#/id
        getJobResult:
          operationId: getJobResult
          parameters:
            id: $response.body#/id
        deleteJob:
          operationId: deleteJob
          parameters:
            id: $response.body#/id
  parameters:
    Prefer:
      description: RFC 7240. `respond-async` queues any work. `wait=60` waits up to that many seconds for a job to end.
      schema:
        type: string
      name: Prefer
      in: header
    Idempotency-Key:
      description: 'Makes a retry safe: the same request with the same key gets the same job.'
      schema:
        type: string
        pattern: ^[ -~]{1,255}$
      name: Idempotency-Key
      in: header
    Content-Encoding:
      description: '`gzip` for a compressed body.'
      schema:
        type: string
      name: Content-Encoding
      in: header
    X-Request-Id:
      description: 'Your own id for the logs: up to 128 letters, digits and `._:-`. Another is replaced.'
      schema:
        type: string
      name: X-Request-Id
      in: header
    title:
      description: Heads a plot, report or workbook, such as the product's name.
      schema:
        type: string
      name: title
      in: query
    currency:
      description: 'The currency of the costs, such as `USD` or `€`. It is a label: nothing is converted.'
      schema:
        type: string
      name: currency
      in: query
    callback_url:
      description: Queues the work, and posts the job to this URL when it ends, signed as Standard Webhooks describes. The
        operator must have allowed the URL.
      schema:
        type: string
      name: callback_url
      in: query
    poll:
      description: Makes a 202's `Location` a URL that answers 202 until the job ends, and then gives its result.
      schema:
        type: string
        enum: [result]
      name: poll
      in: query
    id:
      description: The job's `id`.
      schema:
        type: string
        pattern: ^[0-9a-f]{32}$
      name: id
      in: path
      required: true
    group_by:
      description: 'Tables only. A column of the table: the answer is a batch, with one result for each of its values.'
      schema:
        type: string
      x-table-option: true
      name: group_by
      in: query
    where:
      description: 'Tables only. Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.'
      schema:
        type: string
      x-table-option: true
      name: where
      in: query
    layout:
      description: Tables only. `life_data`, `nevada_chart` or `records`, where the columns fit more than one.
      schema:
        type: string
        x-choices: [life_data, nevada_chart, records, exports, event_log, growth_test, covariates, groups, readings, work_orders]
      x-table-option: true
      name: layout
      in: query
    sheet:
      description: Tables only. The workbook's sheet, by name or by number from 1.
      schema:
        type: string
      x-table-option: true
      name: sheet
      in: query
    header_row:
      description: Tables only. The row that names the columns, up to 100; 0 if there is none.
      schema:
        type: integer
        minimum: 0
        maximum: 100
      x-table-option: true
      name: header_row
      in: query
    encoding:
      description: Tables only. The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.
      schema:
        type: string
      x-table-option: true
      name: encoding
      in: query
    delimiter:
      description: Tables only. `comma`, `semicolon`, `tab`, `pipe` or `space`.
      schema:
        type: string
        x-choices: [comma, semicolon, tab, pipe, space]
      x-table-option: true
      name: delimiter
      in: query
    decimal:
      description: Tables only. The decimal mark, `point` or `comma`. Settles numbers such as 1,234.
      schema:
        type: string
        x-choices: [point, comma]
      x-table-option: true
      name: decimal
      in: query
    date_order:
      description: Tables only. `dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.
      schema:
        type: string
        x-choices: [dmy, mdy, ymd]
      x-table-option: true
      name: date_order
      in: query
    failure_values:
      description: Tables only. The file's own statuses that mean a failure, with commas between.
      schema:
        type: string
      x-table-option: true
      name: failure_values
      in: query
    suspension_values:
      description: Tables only. The file's own statuses that mean a suspension, with commas between.
      schema:
        type: string
      x-table-option: true
      name: suspension_values
      in: query
    left_censored_values:
      description: Tables only. The file's own statuses that mean a failure at some time before the row's age.
      schema:
        type: string
      x-table-option: true
      name: left_censored_values
      in: query
    accepted_values:
      description: Tables only. In dated records, statuses of accepted claims beyond the usual, with commas between.
      schema:
        type: string
      x-table-option: true
      name: accepted_values
      in: query
    rejected_values:
      description: Tables only. In dated records, statuses of rejected claims beyond the usual, with commas between.
      schema:
        type: string
      x-table-option: true
      name: rejected_values
      in: query
    blank_returns:
      description: Tables only. `zero` reads an empty cell within a lot's life in a Nevada chart as no returns.
      schema:
        type: string
        x-choices: [zero]
      x-table-option: true
      name: blank_returns
      in: query
    returns_start:
      description: 'Tables only. `same_period` or `next_period`: where a lot''s first returns stand in a Nevada chart.'
      schema:
        type: string
        x-choices: [same_period, next_period]
      x-table-option: true
      name: returns_start
      in: query
    failures_at_zero:
      description: 'Tables only. For failures at age 0: `drop` leaves them out, and an age says that they had failed by then.'
      schema:
        type: string
      x-table-option: true
      name: failures_at_zero
      in: query
    inspections:
      description: Tables only. Whether units were inspected `once`, or again with `repeated` or `cumulative` counts of failures.
      schema:
        type: string
        x-choices: [once, repeated, cumulative]
      x-table-option: true
      name: inspections
      in: query
    watch_start:
      description: Tables only. In an event log, the age or date from which systems were observed, where the log does not
        say.
      schema:
        type: string
      x-table-option: true
      name: watch_start
      in: query
    watch_end:
      description: Tables only. The age or date up to which systems or units were observed, where the table does not say.
      schema:
        type: string
      x-table-option: true
      name: watch_end
      in: query
    fleet_size:
      description: Tables only. In an event log, how many systems were observed. Those that it does not list had no events.
      schema:
        type: string
      x-table-option: true
      name: fleet_size
      in: query
    run_out:
      description: 'Tables only. The age at which a test stopped: rows that reach it are suspensions. `none` says that they
        failed.'
      schema:
        type: string
      x-table-option: true
      name: run_out
      in: query
    time_column:
      description: 'Tables only. The column of ages at failure or suspension: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: time_column
      in: query
    status_column:
      description: 'Tables only. The column of words for failure and suspension, or 1 for a failure and 0 for a suspension:
        its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: status_column
      in: query
    censored_column:
      description: 'Tables only. The column of 1 for a suspension and 0 for a failure: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: censored_column
      in: query
    start_column:
      description: 'Tables only. The column of the ages at which intervals start, or the dates on which units went into service:
        its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: start_column
      in: query
    end_column:
      description: 'Tables only. The column of the ages at which intervals end, or the dates on which units failed or were
        last seen: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: end_column
      in: query
    count_column:
      description: 'Tables only. The column of the units that share a row of life data: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: count_column
      in: query
    mode_column:
      description: 'Tables only. The column of failure modes, or in an event log the kinds of event: its name, its number
        from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: mode_column
      in: query
    entry_column:
      description: 'Tables only. The column of the ages at which observation began: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: entry_column
      in: query
    stress_column:
      description: 'Tables only. The column of stresses: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: stress_column
      in: query
    suspension_time_column:
      description: 'Tables only. The column of ages at suspension, where `time` holds only those at failure: its name, its
        number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: suspension_time_column
      in: query
    profile_column:
      description: 'Tables only. The column of the names of step-stress profiles: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: profile_column
      in: query
    group_column:
      description: 'Tables only. The column of the groups to compare: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: group_column
      in: query
    failed_column:
      description: 'Tables only. The column of the numbers of units that failed: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: failed_column
      in: query
    suspended_column:
      description: 'Tables only. The column of the numbers of units that were suspended: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: suspended_column
      in: query
    inspected_column:
      description: 'Tables only. The column of the numbers of units inspected: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: inspected_column
      in: query
    at_risk_column:
      description: 'Tables only. The column of the numbers of units still at risk: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: at_risk_column
      in: query
    system_column:
      description: 'Tables only. The column of the systems that events happened to: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: system_column
      in: query
    date_column:
      description: 'Tables only. The column of the dates of events or readings: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: date_column
      in: query
    gap_column:
      description: 'Tables only. The column of times between events: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: gap_column
      in: query
    cost_column:
      description: 'Tables only. The column of the costs of events: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: cost_column
      in: query
    unit_column:
      description: 'Tables only. The column of the units that were measured: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: unit_column
      in: query
    value_column:
      description: 'Tables only. The column of readings: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: value_column
      in: query
    period_column:
      description: 'Tables only. The column of the periods in which a Nevada chart''s lots shipped: its name, its number from
        1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: period_column
      in: query
    shipped_column:
      description: 'Tables only. The column of the units in a Nevada chart''s lots: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: shipped_column
      in: query
    sale_date_column:
      description: 'Tables only. The column of dates of sale: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: sale_date_column
      in: query
    return_date_column:
      description: 'Tables only. The column of dates of return: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: return_date_column
      in: query
    serial_column:
      description: 'Tables only. The column of serial numbers: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: serial_column
      in: query
    quantity_column:
      description: 'Tables only. The column of the units that share a record: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: quantity_column
      in: query
    returned_quantity_column:
      description: 'Tables only. The column of the units returned, which is checked against the quantity: its name, its number
        from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: returned_quantity_column
      in: query
    cancelled_column:
      description: 'Tables only. The column of marks on deleted claims: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: cancelled_column
      in: query
    approved_column:
      description: 'Tables only. The column of yes for an accepted claim, and no for a rejected one: its name, its number
        from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: approved_column
      in: query
    rejected_column:
      description: 'Tables only. The column of marks on rejected claims: its name, its number from 1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: rejected_column
      in: query
    covered_column:
      description: 'Tables only. The column of yes for a repair under warranty, and no for another: its name, its number from
        1, or `none`.'
      schema:
        type: string
      x-table-option: true
      name: covered_column
      in: query
  headers:
    X-Request-Id:
      description: 'The request''s id in the logs: your own, if you sent one.'
      schema:
        type: string
    Location:
      description: The job's address.
      schema:
        type: string
    Content-Location:
      description: The result's lasting address, if the work was queued and ended within the wait.
      schema:
        type: string
    Retry-After:
      description: Seconds to wait before asking again.
      schema:
        type: integer
        minimum: 0
    Preference-Applied:
      description: The part of `Prefer` that was followed.
      schema:
        type: string
    WWW-Authenticate:
      description: The scheme in which to send a key.
      schema:
        type: string
    Accept-Encoding:
      description: The encodings that a body may have.
      schema:
        type: string
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: One of FIELDLIFE_API_KEYS.
    apiKey:
      type: apiKey
      in: header
      name: X-API-Key
      description: The same key, another way.
