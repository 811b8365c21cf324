import Bytes

data Regex = Never | Empty | One (Byte -> Bool) | Or Regex Regex | Then Regex Regex | Star Regex

same :: Byte -> Byte -> Bool
same (x : xs) (y : ys) = x == y && same xs ys
same _ _ = True

choice, before :: Regex -> Regex -> Regex
choice Never b = b
choice a Never = a
choice a b = Or a b
before Never _ = Never
before Empty b = b
before a b = Then a b

nullable :: Regex -> Bool
nullable Never = False
nullable Empty = True
nullable (One _) = False
nullable (Or a b) = nullable a || nullable b
nullable (Then a b) = nullable a && nullable b
nullable (Star _) = True

derive :: Byte -> Regex -> Regex
derive byte r = case r of
  Never -> Never
  Empty -> Never
  One test -> if test byte then Empty else Never
  Or a b -> choice (derive byte a) (derive byte b)
  Then a b -> let first = before (derive byte a) b in if nullable a then choice first (derive byte b) else first
  Star a -> before (derive byte a) r

matches :: Regex -> [Byte] -> Bool
matches r (byte : rest) = matches (derive byte r) rest
matches r [] = nullable r

wanted :: Regex
wanted = Then (Star anything) (Then space (Then word (Then word (Then word (Star anything)))))
  where
    letter low = One (same (O : I : I : low))
    anything = One (const True)
    lower = One (\(_ : b : c : _) -> b == I && c == I)
    space = One (same [O, O, I, O, O, O, O, O])
    vowel = foldr1 Or (map letter [[O, O, O, O, I], [O, O, I, O, I], [O, I, O, O, I], [O, I, I, I, I]])
    word = Then (Star lower) (Then vowel (Then (Star lower) space))

newline :: Byte
newline = [O, O, O, O, I, O, I, O]

split :: [Byte] -> [[Byte]]
split [] = [[]]
split (byte : rest)
  | same newline byte = [] : split rest
  | otherwise = case split rest of line : others -> (byte : line) : others

main :: IO ()
main = interactBytes (foldr (\line rest -> if matches wanted line then line ++ newline : rest else rest) [] . split)
