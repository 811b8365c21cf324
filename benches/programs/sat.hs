import Bytes

data Name = Name Bit Bit Bit Bit Bit

type Clause = [(Bit, Name)]

sameName :: Name -> Name -> Bool
sameName (Name a b c d e) (Name a' b' c' d' e') = e == e' && d == d' && c == c' && b == b' && a == a'

assign :: Name -> Bit -> [Clause] -> [Clause]
assign name value = map (filter (not . isAbout)) . filter (not . any (\l -> value == fst l && isAbout l))
  where
    isAbout = sameName name . snd

data Number = End | Even Number | Odd Number

increment :: Number -> Number
increment (Even n) = Odd n
increment (Odd n) = Even (increment n)
increment End = Odd End

count :: [Name] -> [Clause] -> Number -> Number
count _ clauses total | any null clauses = total
count [] _ total = increment total
count (name : names) clauses total = count names (assign name O clauses) (count names (assign name I clauses) total)

split :: [Byte] -> (Clause, [Clause])
split [] = ([], [])
split (byte : rest) = case (byte, split rest) of
  ([_, I, sign, a, b, c, d, e], (line, others)) -> ((sign, Name a b c d e) : line, others)
  (_, (line, others)) -> ([], if null line then others else line : others)

display :: Number -> [Byte] -> [Byte]
display (Even n) rest = display n ([O, O, I, I, O, O, O, O] : rest)
display (Odd n) rest = display n ([O, O, I, I, O, O, O, I] : rest)
display End rest = rest

main :: IO ()
main = interactBytes $ \input -> case split input of
  (first, clauses) -> display (count (map snd first) clauses End) [[O, O, O, O, I, O, I, O]]
